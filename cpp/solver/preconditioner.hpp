// An approximate inverse Hessian: the linear response with the springs' tangents, each updated
// only once it has drifted.
#pragma once

#include <vector>

#include "solver/proof.hpp"

namespace delamx {

class Preconditioner {
 public:
  Preconditioner(const Discretization& problem, const LinearResponse& at_rest);

  // The step that would cancel this gradient.
  void descend(const Vector& gradient, BulkState& step) { current_.respond(gradient, 0, step); }
  // Drops all updates, and with them their rounding errors.
  void reset() { current_ = pristine_; }

  // Follows the tangents if they make a stable specimen, and returns whether they do.
  bool follow(const std::vector<Tangent>& tangents);
  // Whether they do, judged more closely and without following them.
  bool is_stable(const std::vector<Tangent>& tangents);
  // Follows them without their softening, which always succeeds.
  void follow_convex(const std::vector<Tangent>& tangents);

  // Whether the last call to follow anything changed a spring.
  bool changed() const { return !changes_.empty(); }
  // By how much the preconditioner's spring is stiffer than the tangent, beyond its floor.
  Tangent excess(int spring, const Tangent& tangent) const;

 private:
  void collect_changes(const std::vector<Tangent>& tangents, bool convex, double softening_drift);

  const LinearResponse& pristine_;
  LinearResponse current_;
  Vector negligible_, floor_;
  std::vector<StiffnessChange> changes_;
};

}  // namespace delamx

// An approximate inverse Hessian: the linear response with the springs' tangents, each updated
// only once it has drifted.
#pragma once

#include <vector>

#include "solver/linear_response.hpp"

namespace delamx {

class Preconditioner {
 public:
  Preconditioner(const Discretization& problem, const Interface& interface);

  // The step that would cancel this gradient.
  void descend(const Vector& gradient, BulkState& step) { current_.respond(gradient, 0, step); }
  // Makes that cheaper, by zeroing the gradient where it is faint.
  void thin_out(Vector& gradient) { current_.drop_faint_slabs(gradient); }
  // Rebuilds a state from the untouched condensation, so that rounding errors never accumulate.
  // Returns the energy that the correction would put into the springs at rest.
  double restore_equilibrium(BulkState& state);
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

  LinearResponse pristine_, current_;
  Vector negligible_, floor_, closing_, before_;
  std::vector<StiffnessChange> changes_;
};

std::vector<Tangent> tangents_at_rest(const Interface& interface);

}  // namespace delamx

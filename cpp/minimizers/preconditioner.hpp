// An approximate inverse Hessian: the linear response with the points' tangents, each updated
// only once it has drifted.
//
// Among inclusions the substructures are large, and their cost is that of reading them. There they
// are kept in single precision, for as long as that serves.
#pragma once

#include <vector>

#include "condensation/linear_response.hpp"

namespace delamx {

// The linearised bulk is unstable even without the points' softening.
struct UnstableBulk {};

class Preconditioner {
 public:
  Preconditioner(const Discretization& problem, const LinearResponse& at_rest);

  // The step that would cancel the gradient on a window of points.
  void descend(const Vector& gradient, Range window, BulkState& step) {
    current_.respond(gradient, window, 0, window, step);
  }
  // Makes a step that is known on a window known on all the points that it lists.
  void spread(BulkState& step, Range window);
  // Drops all updates, and with them their rounding errors.
  void reset();
  // The same for good, if it is in single precision.
  void use_double_precision();
  // The same after the response at rest has changed. From then on it may buckle.
  void renew() { reset(), may_buckle_ = true; }
  // Starts afresh, and gives loose parts less room to be drawn away by rounding.
  void raise_floor();
  bool is_rounded() const { return is_rounded_; }
  // Points from this one on have their stiffness at rest.
  int untouched_from() const { return touched_; }

  // Follows the window's tangents if they make a stable specimen, and returns whether they do.
  bool follow(const std::vector<Tangent>& tangents, Range window);
  // The same in only the substructures that have drifted far, which proves nothing.
  bool follow_roughly(const std::vector<Tangent>& tangents, Range window);
  // The same with their softening held to what tells a minimum from a saddle.
  bool follow_closely(const std::vector<Tangent>& tangents, Range window);
  // Follows them without their softening, which succeeds or throws UnstableBulk.
  void follow_convex(const std::vector<Tangent>& tangents, Range window);
  // The smallest range of points that holds all that soften or have drifted.
  Range nonlinear(const std::vector<Tangent>& tangents, Range window) const;

  // Whether the last call to follow anything changed a point.
  bool changed() const { return !changes_.empty(); }
  const LinearResponse& response() const { return current_; }
  const Tangent& stiffness(int point) const { return current_.stiffness()[point]; }
  // By how much the preconditioner's point is stiffer than the tangent, beyond its floor.
  Tangent excess(int point, const Tangent& tangent) const;

 private:
  struct Drift {
    Tangent size;
    double allowed;  // negative unless it is due for an update
    bool softening;
  };

  Drift drift(int point, const Tangent& tangent, bool convex, double softening_drift) const;
  void collect_changes(const std::vector<Tangent>& tangents, Range window, bool convex,
                       double softening_drift);
  bool apply_changes();

  const LinearResponse& at_rest_;
  LinearResponse current_;
  Vector negligible_, closing_;
  std::vector<Tangent> floor_;
  std::vector<StiffnessChange> changes_;
  int touched_ = 0, floor_raises_ = 0;
  bool may_buckle_ = false, is_rounded_ = false;
};

}  // namespace delamx

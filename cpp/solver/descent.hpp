// A point on the energy landscape that moves downhill along given directions.
#pragma once

#include "laws/interface.hpp"
#include "solver/bulk_state.hpp"

namespace delamx {

class Descent {
 public:
  explicit Descent(const Interface& interface);

  // Call after changing `state` or the laws.
  void evaluate();
  const Vector& gradient() const { return gradient_; }
  const Vector& previous_gradient() const { return trial_gradient_; }

  // Moves towards the nearest minimum along the direction, trying `first` times it first, and never
  // so far that a loaded spring could jump a barrier. Returns the multiple, 0 if nothing is lower.
  double move(const BulkState& direction, double first = 1);
  bool was_limited() const { return limited_; }
  double last_gain() const { return gain_; }

  BulkState state;

 private:
  const Interface& interface_;
  Vector gradient_, trial_opening_, trial_gradient_;
  double cohesive_energy_ = 0, gain_ = 0;
  bool limited_ = false;
};

}  // namespace delamx

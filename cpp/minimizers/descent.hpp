// A point on the energy landscape that moves downhill along given directions.
#pragma once

#include "condensation/bulk_state.hpp"
#include "interfaces/interface.hpp"

namespace delamx {

class Descent {
 public:
  explicit Descent(const Interface& interface);

  // Call after changing `state`, `window` or the laws.
  void evaluate();
  const Vector& gradient() const { return gradient_; }
  const Vector& previous_gradient() const { return previous_gradient_; }
  // The energy's slope along these openings.
  double slope(const Vector& opening) const { return dot(opening, gradient_, window); }

  // Moves towards the nearest minimum along the direction, trying `first` times it first, and never
  // so far that a loaded point could jump a barrier. Returns the multiple, which is at most
  // `longest`, and 0 if nothing is lower.
  double move(const BulkState& direction, double first = 1, double longest = unlimited.normal);
  bool was_limited() const { return limited_; }
  double last_gain() const { return gain_; }

  BulkState state;
  // Only these points are moved and looked at. The others are taken for linear, and fall behind.
  Range window;
  // A multiple of the first trial. A loose part moves at no cost, and rounding alone would draw a
  // search along it without end.
  double farthest = 100;
  // A potential may be a difference of terms as large as its toughness. However small the openings
  // are, the energy then has the rounding error of this much.
  double potential_scale = 0;

 private:
  const Interface& interface_;
  Vector gradient_, previous_gradient_, trial_opening_, trial_forces_;
  double cohesive_energy_ = 0, gain_ = 0;
  bool limited_ = false;
};

}  // namespace delamx

#pragma once

#include <vector>

#include "kernels/kernels.hpp"
#include "laws/tangent.hpp"

namespace delamx {

// The elastic bulk in equilibrium, as its interfaces and its drive see it. The bulk is linear, so
// a linear combination of such states is another one, with no solve.
struct BulkState {
  explicit BulkState(int springs = 0) : opening(2 * springs, 0.0), force(2 * springs, 0.0) {}

  double drive = 0, reaction = 0;  // the reaction is the elastic energy's derivative by the drive
  std::vector<double> opening;
  std::vector<double> force;  // its derivative by the openings

  double energy() const { return 0.5 * (drive * reaction + dot(opening, force)); }

  void add(double factor, const BulkState& other) {
    drive += factor * other.drive;
    reaction += factor * other.reaction;
    add_scaled(opening, factor, other.opening);
    add_scaled(force, factor, other.force);
  }

  void scale(double factor) {
    drive *= factor;
    reaction *= factor;
    for (double& value : opening) value *= factor;
    for (double& value : force) value *= factor;
  }
};

// The forces that, beside linear springs of this stiffness, hold the bulk in this state.
inline void closing_forces(const std::vector<Tangent>& stiffness, const BulkState& state,
                           std::vector<double>& closing) {
  for (std::size_t s = 0; s < stiffness.size(); ++s) {
    const auto [normal, shear] = stiffness[s] * &state.opening[2 * s];
    closing[2 * s] = -state.force[2 * s] - normal;
    closing[2 * s + 1] = -state.force[2 * s + 1] - shear;
  }
}

}  // namespace delamx

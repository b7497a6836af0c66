// How far from equilibrium a state may be. Both measures are energies, relative to the loading so
// far.
#pragma once

#include <algorithm>
#include <cmath>

#include "condensation/bulk_state.hpp"

namespace delamx {

class Tolerances {
 public:
  // `cell_energy` breaks the interface along one cell.
  explicit Tolerances(double cell_energy) : cell_energy_(cell_energy) {}

  // The energy that cooling or dead loads store with no load applied.
  void set_prestress(double energy) { prestress_ = energy; }

  double prestress() const { return prestress_; }

  void accept(const BulkState& state, double elastic, double cohesive) {
    largest_cohesive_ = std::max(largest_cohesive_, cohesive);
    largest_energy_ = std::max(largest_energy_, elastic);
    largest_load_ = std::max(largest_load_, std::abs(state.reaction));
    if (state.load_parameter != 0)
      largest_stiffness_ =
          std::max(largest_stiffness_, std::abs(state.reaction / state.load_parameter));
  }

  // Of the energy that an exact solution would still release, from a state that stores `stored`.
  // An error of `tolerance` critical openings over one cell costs about the first term. The second
  // takes over while the loads are too small to open anything that far.
  double energy(double stored, double tolerance) const {
    return tolerance * tolerance *
           std::min(cell_energy_, 0.01 * std::max({largest_energy_, prestress_, stored}));
  }

  // A law's potential may be a small difference of terms as large as its toughness.
  double rounding_of_laws(int points) const { return 1e-15 * cell_energy_ * points; }

  // Of Clapeyron's identity, whose miss is the error of the load times the load parameter.
  double identity(const BulkState& state, double tolerance) const {
    const double load_parameter = std::abs(state.load_parameter);
    const double fallen = 0.1 * std::min(largest_load_, largest_stiffness_ * load_parameter);
    return 0.1 * tolerance * load_parameter * std::max(std::abs(state.reaction), fallen) +
           0.1 * tolerance * prestress_ + rounding * largest_energy_;
  }

  // A part that has come off moves far, and the points' stiffness at rest must cancel on it. Of
  // the energy that they would store there, this much is rounding in the identity.
  double cancellation(const BulkState& state, const std::vector<Tangent>& rest) const {
    double stored = 0;
    for (int s = 0; s < state.points().end; ++s) {
      const auto [normal, shear] = rest[s] * &state.opening[2 * s];
      stored += normal * state.opening[2 * s] + shear * state.opening[2 * s + 1];
    }
    const double scale = largest_load_ * std::abs(state.load_parameter) + largest_cohesive_;
    return std::min(2e-15 * stored, 1e-4 * scale);
  }

  bool keeps_identity(double miss, const BulkState& state, double tolerance,
                      const std::vector<Tangent>& rest) const {
    const double excess = std::abs(miss) - identity(state, tolerance);
    return excess <= 0 || excess <= cancellation(state, rest);
  }

  // Whether the load cannot be told from none: the specimen has come apart.
  bool carries_nothing(const BulkState& state) const {
    return std::abs(state.reaction) <
           std::min(3e-5 * largest_load_,
                    1e-5 * largest_stiffness_ * std::abs(state.load_parameter)) +
               rounding * largest_load_;
  }

 private:
  // With no load parameter at all, the laws' forces still have their rounding errors.
  static constexpr double rounding = 1e-13;

  double cell_energy_, largest_energy_ = 0, largest_load_ = 0, largest_stiffness_ = 0;
  double largest_cohesive_ = 0, prestress_ = 0;
};

}  // namespace delamx

// Judges a state by the untouched condensation and the laws alone, whatever found it.
#pragma once

#include "solver/linear_response.hpp"

namespace delamx {

// How far from equilibrium a state may be. Both measures are energies, relative to the loading.
class Tolerances {
 public:
  Tolerances(const Discretization& problem, const Interface& interface);

  void accept(const BulkState& state);

  // Of the energy that an exact solution would still release.
  double energy(const BulkState& state, double tolerance) const;
  // Of Clapeyron's identity, which is the error of the load times the drive.
  double identity(const BulkState& state, double tolerance) const;
  // Whether the load cannot be told from none: the specimen has come apart.
  bool carries_nothing(const BulkState& state) const;

 private:
  double cell_energy_, largest_energy_ = 0, largest_load_ = 0, largest_stiffness_ = 0;
};

class Proof {
 public:
  Proof(const Discretization& problem, const Interface& interface);

  // The specimen with all its springs at rest.
  LinearResponse& at_rest() { return at_rest_; }
  Tolerances& tolerances() { return tolerances_; }

  // Puts the laws' forces at the claimed openings on the specimen, and demands that
  //  - it answers with the same openings and load, so that the true residual is small, and
  //  - the load times the drive is twice the elastic energy, plus the laws' forces times the
  //  openings.
  // Either way `state` is then that answer, which has none of the rounding errors of the claim.
  bool holds(const BulkState& claim);
  const BulkState& state() const { return state_; }
  double cohesive_energy() const { return cohesive_energy_; }

 private:
  const Interface& interface_;
  double tolerance_;
  Tolerances tolerances_;
  LinearResponse at_rest_;
  BulkState state_;
  Vector forces_, closing_;
  double cohesive_energy_ = 0;
};

std::vector<Tangent> tangents_at_rest(const Interface& interface);

}  // namespace delamx

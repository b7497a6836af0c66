#include "solver/proof.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

namespace {

// Rounding can keep a state from proving more than this, however well it was minimised.
constexpr double tightest_tolerance = 3e-4;
// The minimisers aim lower than the proof asks, so that rounding cannot part their verdicts.
constexpr double margin = 2;

LinearResponse response_at_rest(const Discretization& problem, const Interface& interface) {
  std::vector<Tangent> rest = tangents_at_rest(interface);
  CondensedBulk bulk = condense(problem, rest);
  return {std::move(bulk), std::move(rest)};
}

}  // namespace

std::vector<Tangent> tangents_at_rest(const Interface& interface) {
  std::vector<Tangent> rest(interface.size());
  interface.tangents(Vector(2 * interface.size(), 0.0), rest);
  return rest;
}

Tolerances::Tolerances(const Discretization& problem, const Interface& interface)
    : cell_energy_(interface.smallest_toughness() * problem.model.mesh.size) {}

void Tolerances::accept(const BulkState& state) {
  largest_energy_ = std::max(largest_energy_, state.energy());
  largest_load_ = std::max(largest_load_, std::abs(state.reaction));
  if (state.drive != 0)
    largest_stiffness_ = std::max(largest_stiffness_, state.reaction / state.drive);
}

// An error of `tolerance` critical openings over one cell costs about the first term. The second
// takes over while the loads are too small to open anything that far.
double Tolerances::energy(const BulkState& state, double tolerance) const {
  const double stored = std::max(largest_energy_, state.energy());
  return tolerance * tolerance * std::min(cell_energy_, 0.01 * stored);
}

double Tolerances::identity(const BulkState& state, double tolerance) const {
  const double drive = std::abs(state.drive);
  const double fallen = 0.1 * std::min(largest_load_, largest_stiffness_ * drive);
  return 0.1 * tolerance * drive * std::max(std::abs(state.reaction), fallen);
}

bool Tolerances::carries_nothing(const BulkState& state) const {
  return std::abs(state.reaction) <
         std::min(3e-5 * largest_load_, 1e-5 * largest_stiffness_ * std::abs(state.drive));
}

Proof::Proof(const Discretization& problem, const Interface& interface)
    : interface_(interface),
      tolerance_(margin * std::max(problem.model.solver.tolerance, tightest_tolerance)),
      tolerances_(problem, interface),
      at_rest_(response_at_rest(problem, interface)),
      state_(interface.size()),
      forces_(state_.force),
      closing_(state_.force) {}

bool Proof::holds(const BulkState& claim) {
  const std::vector<Tangent>& rest = at_rest_.stiffness();
  interface_.forces(claim.opening, forces_);
  for (std::size_t s = 0; s < rest.size(); ++s) {
    const auto [normal, shear] = rest[s] * &claim.opening[2 * s];
    closing_[2 * s] = forces_[2 * s] - normal;
    closing_[2 * s + 1] = forces_[2 * s + 1] - shear;
  }
  at_rest_.respond(closing_, claim.drive, state_);

  // The energy of the difference, in the bulk and in the springs.
  double bulk = 0, springs = 0;
  for (std::size_t s = 0; s < rest.size(); ++s) {
    const double moved[2] = {state_.opening[2 * s] - claim.opening[2 * s],
                             state_.opening[2 * s + 1] - claim.opening[2 * s + 1]};
    const auto [normal, shear] = rest[s] * moved;
    springs += normal * moved[0] + shear * moved[1];
    for (int i : {0, 1}) bulk += moved[i] * (state_.force[2 * s + i] - claim.force[2 * s + i]);
  }

  cohesive_energy_ = interface_.forces(state_.opening, forces_);
  const double miss =
      state_.drive * state_.reaction - (2 * state_.energy() + dot(state_.opening, forces_));
  const double allowed = tolerances_.identity(state_, tolerance_);
  return std::abs(bulk) + springs <= tolerances_.energy(state_, tolerance_) &&
         std::abs(miss) <= allowed &&
         std::abs((state_.reaction - claim.reaction) * claim.drive) <= allowed;
}

}  // namespace delamx

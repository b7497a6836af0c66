#include "solver/proof.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

namespace {

// Rounding can keep a state from proving more than this, however well it was minimised.
constexpr double tightest_tolerance = 3e-4;
// The minimisers aim lower than the proof asks, so that rounding cannot part their verdicts.
constexpr double margin = 2;

}  // namespace

Proof::Proof(RestingSpecimen& specimen, const Interface& interface, const Tolerances& tolerances,
             double tolerance)
    : specimen_(specimen),
      interface_(interface),
      tolerances_(tolerances),
      tolerance_(margin * std::max(tolerance, tightest_tolerance)),
      forces_(2 * interface.size()),
      closing_(forces_) {}

// The energy of the difference between the claim and the answer, in the bulk and in the springs.
double Proof::residual_energy(const BulkState& claim) const {
  const std::vector<Tangent>& rest = specimen_.response().stiffness();
  double bulk = 0, springs = 0;
  for (int s = 0, end = claim.springs().end; s < end; ++s) {
    const double moved[2] = {state_.opening[2 * s] - claim.opening[2 * s],
                             state_.opening[2 * s + 1] - claim.opening[2 * s + 1]};
    const auto [normal, shear] = rest[s] * moved;
    springs += normal * moved[0] + shear * moved[1];
    for (int i : {0, 1}) bulk += moved[i] * (state_.force[2 * s + i] - claim.force[2 * s + i]);
  }
  return std::abs(bulk) + springs;
}

Verdict Proof::judge(const BulkState& claim) {
  const Range springs = claim.springs();
  const std::vector<Tangent>& rest = specimen_.response().stiffness();
  interface_.forces(claim.opening, forces_);
  for (int s = 0; s < springs.end; ++s) {
    const auto [normal, shear] = rest[s] * &claim.opening[2 * s];
    closing_[2 * s] = forces_[2 * s] - normal;
    closing_[2 * s + 1] = forces_[2 * s + 1] - shear;
  }
  state_.resize(springs.end);
  specimen_.response().respond(closing_, springs, claim.drive, springs, state_);

  const double bulk = state_.energy(), cohesive = interface_.forces(state_.opening, forces_);
  const double miss =
      state_.drive * state_.reaction - (2 * bulk + dot(state_.opening, forces_, springs));
  const double allowed = tolerances_.identity(state_, tolerance_);
  if (!(residual_energy(claim) <= tolerances_.energy(bulk, tolerance_) &&
        tolerances_.keeps_identity(miss, state_, tolerance_, rest) &&
        std::abs((state_.reaction - claim.reaction) * claim.drive) <= allowed))
    return Verdict::refused;

  const RestingSpecimen::Tail tail = specimen_.inspect_tail(springs.end, bulk);
  energies_ = {bulk - tail.energy, cohesive + tail.energy};
  return tail.linear ? Verdict::proven : Verdict::outgrown;
}

}  // namespace delamx

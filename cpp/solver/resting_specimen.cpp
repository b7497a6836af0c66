#include "solver/resting_specimen.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

namespace {

// A spring comes into play at this share of its linear energy, so that a step seldom outgrows it.
constexpr double strained = 0.5;
// The tail's springs may count as bulk while they hold less than this share of the energy.
constexpr double unnoticed = 1e-8;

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

RestingSpecimen::RestingSpecimen(const Discretization& problem, const Interface& interface)
    : response_(response_at_rest(problem, interface)),
      linear_until_(interface.linear_until(problem.model.solver.tolerance)),
      least_from_(interface.size() + 1, unlimited.normal),
      closing_(2 * interface.size()) {
  for (int s = interface.size() - 1; s >= 0; --s)
    least_from_[s] = std::min(least_from_[s + 1], linear_until_[s]);
  // Up to the first bonded spring after the last that is never linear.
  const auto linear = std::upper_bound(least_from_.begin(), least_from_.end(), 0.0);
  bring_into_play(static_cast<int>(linear - least_from_.begin()) + 1);
}

void RestingSpecimen::bring_into_play(int springs) {
  in_play_ = std::max(in_play_, response_.whole_slabs({0, springs}).end);
}

double RestingSpecimen::energy(int spring, const double* opening) const {
  const auto [normal, shear] = response_.stiffness()[spring] * opening;
  return 0.5 * (normal * opening[0] + shear * opening[1]);
}

bool RestingSpecimen::is_strained(const BulkState& state, Range springs) const {
  for (int s = springs.begin; s < springs.end; ++s)
    if (energy(s, &state.opening[2 * s]) > strained * linear_until_[s]) return true;
  return false;
}

void RestingSpecimen::complete(BulkState& state, int springs) {
  const Range listed = state.springs();
  if (listed.end >= springs) return;
  closing_forces(response_.stiffness(), state, closing_);
  state.resize(springs);
  response_.respond(closing_, listed, state.drive, state.springs(), state);
}

RestingSpecimen::Tail RestingSpecimen::inspect_tail(int first, double stored) {
  Tail tail{true, 0};
  int needed = 0;
  // No spring holds more than all that lies beyond it does.
  const auto matters = [&](int spring, double beyond) {
    return std::abs(beyond) > std::min(strained * least_from_[spring], unnoticed * stored);
  };
  response_.look_beyond(first, matters, [&](Range springs, const double* opening) {
    for (int s = springs.begin; s < springs.end; ++s, opening += 2) {
      const double held = energy(s, opening);
      tail.energy += held;
      tail.linear &= held <= linear_until_[s];
      if (!(held <= strained * linear_until_[s])) needed = s + 1;
    }
  });
  bring_into_play(needed);
  return tail;
}

}  // namespace delamx

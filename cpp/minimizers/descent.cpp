#include "minimizers/descent.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

namespace {

constexpr int max_trials = 40;
// The strong Wolfe conditions. A trial costs far less than a direction, so they are tight.
constexpr double sufficient_decrease = 1e-4;
constexpr double flat_enough = 0.3;

struct Trial {
  double length, energy, slope;
};

// Where the cubic through both ends has its minimum, kept away from the ends.
double interpolate(const Trial& low, const Trial& high) {
  const double span = high.length - low.length;
  const double z = low.slope + high.slope - 3 * (high.energy - low.energy) / span;
  const double root = std::sqrt(z * z - low.slope * high.slope);
  const double share = 1 - (high.slope + root - z) / (high.slope - low.slope + 2 * root);
  return low.length + span * (std::isfinite(share) ? std::clamp(share, 0.05, 0.95) : 0.5);
}

}  // namespace

Descent::Descent(const Interface& interface)
    : interface_(interface),
      gradient_(2 * interface.size()),
      previous_gradient_(gradient_),
      trial_opening_(gradient_),
      trial_forces_(gradient_) {}

void Descent::evaluate() {
  cohesive_energy_ = interface_.forces(state.opening, window, gradient_);
  add_scaled(gradient_, 1, state.force, window, gradient_);
}

double Descent::move(const BulkState& direction, double first, double longest) {
  const double bulk_slope = dot(direction.opening, state.force, window);
  const double bulk_curvature = std::max(0.0, dot(direction.opening, direction.force, window));
  const Trial start{0, 0, slope(direction.opening)};
  // Below this the energy is rounding, and only the slope can be trusted.
  const double noise = 1e-14 * (std::abs(cohesive_energy_) + potential_scale);
  double cohesive = 0;
  const auto attempt = [&](double length) {
    add_scaled(state.opening, length, direction.opening, window, trial_opening_);
    cohesive = interface_.forces(trial_opening_, window, trial_forces_);
    Trial trial{
        length, cohesive - cohesive_energy_ + length * (bulk_slope + 0.5 * length * bulk_curvature),
        bulk_slope + length * bulk_curvature + dot(direction.opening, trial_forces_, window)};
    if (std::abs(trial.energy) < noise) trial.energy = 0.5 * length * (start.slope + trial.slope);
    return trial;
  };

  const double reach = interface_.reach(state.opening, direction.opening, window);
  longest = std::min({longest, reach, farthest * first});
  Trial low = start, high{}, trial = attempt(std::min(first, longest));
  for (int count = 1;; ++count) {
    const bool lower = trial.energy <= sufficient_decrease * trial.length * start.slope + noise &&
                       trial.energy <= low.energy + noise;
    if (lower && std::abs(trial.slope) <= flat_enough * std::abs(start.slope)) break;
    if (lower && trial.slope < 0 && trial.length >= longest) break;
    (lower && trial.slope < 0 ? low : high) = trial;
    if (count == max_trials) {
      if (low.length == 0) return 0;
      trial = attempt(low.length);
      break;
    }
    trial = attempt(high.length > 0 ? interpolate(low, high) : std::min(3 * low.length, longest));
  }

  limited_ = trial.length >= reach;
  gain_ = -trial.energy;
  cohesive_energy_ = cohesive;
  state.add(trial.length, direction, window);
  gradient_.swap(previous_gradient_);
  add_scaled(trial_forces_, 1, state.force, window, gradient_);
  return trial.length;
}

}  // namespace delamx

// The stepper's ways to a given load: none at all, while the specimen is cooled or bears dead
// loads.
#include <algorithm>
#include <cmath>

#include "errors.hpp"
#include "stepping/nonlinear_iteration.hpp"
#include "stepping/stepper.hpp"

namespace delamx {

namespace {

constexpr int max_trials = 40, exact_trials = 4;
// Shares of the stored energy that the missing load may be worth: at first, and if that fails.
constexpr double exact = 1e-9, close = 1e-7;
// The first share of the cooling is linear, and shows where the supports go.
constexpr double first_cooling = 1e-3, longest_cooling = 0.25, shortest_cooling = 1e-4;
// A specimen that shrinks freely stores only rounding. This share of the energy that it would store
// if it could not move stands in.
constexpr double least_prestress = 1e-5;

const Stepper::Listener unheard = [](const BulkState&, double) {};

}  // namespace

// The secant method, kept within a bracket once there is one.
bool Stepper::try_under(double load, double guess) {
  Interval bracket{-unlimited.normal, unlimited.normal};
  double at = guess, before = 0, missed_before = 0;
  for (int count = 0; count < max_trials; ++count) {
    if (!try_at(at)) return false;
    const double missed = trial().reaction - load;
    if (const double slope = (missed - missed_before) / (at - before); count > 0 && slope > 0)
      stiffness_ = slope;
    const double stored = std::max(check_.energies().elastic, tolerances_.prestress());
    if (missed * missed <= (count < exact_trials ? exact : close) * 2 * stored * stiffness_)
      return true;
    discard();
    (missed < 0 ? bracket.begin : bracket.end) = before = at;
    missed_before = missed;
    // Faces in contact push far harder than the last slope expects. A long move could then break
    // the specimen, which would bear no load either.
    const double longest = std::max(2 * std::abs(at), first_increment());
    at -= stiffness_ > 0 ? std::clamp(missed / stiffness_, -longest, longest)
                         : std::copysign(first_increment(), missed);
    if (std::isfinite(bracket.length()) &&
        (count % 3 == 2 || !(bracket.begin < at && at < bracket.end)))
      at = bracket.at(0);
  }
  return false;
}

void Stepper::come_to_rest() {
  is_at_rest_ = false;
  if (!problem_.space.layout().dead_loads.empty()) bear_dead_loads();
  if (problem_.model.is_cooled()) cool();
  is_at_rest_ = true;
  if (!nonlinear_) return;
  nonlinear_->end_cooling();
  accepted_.load_parameter = 0;
}

double Stepper::first_increment() const {
  // A smaller one would drown in the error of the load at rest.
  if (!nonlinear_) return (accepted_.load_parameter == 0 ? 0.05 : 1) * critical_opening_;
  return std::max(0.05 * critical_opening_,
                  stiffness_ > 0 ? 0.03 * std::sqrt(2 * tolerances_.prestress() / stiffness_) : 0);
}

void Stepper::bear_dead_loads() {
  const double guess = critical_opening_;
  if (try_at(guess)) tolerances_.set_prestress(check_.energies().elastic);
  discard();
  if (!try_under(0, guess))
    throw SolverError("the specimen cannot bear the weight that rests on it");
  accept(unheard);
  tolerances_.set_prestress(energies_.elastic);
}

void Stepper::cool() {
  const double restrained = nonlinear_->linearization().bulk().restrained_energy();
  const double of_dead_loads = tolerances_.prestress();
  double share = 0, step = first_cooling, of_cooling = least_prestress * restrained;
  while (share < 1) {
    const double next = share + step < 0.99 ? share + step : 1;
    nonlinear_->cool_to(next);
    tolerances_.set_prestress(of_dead_loads + next * next * of_cooling);
    if (!try_under(0, nonlinear_->predicted_load_parameter())) {
      if ((step /= 2) < shortest_cooling)
        throw SolverError("no equilibrium could be found as the specimen cools");
      continue;
    }
    accept(unheard);
    of_cooling = std::clamp((energies_.elastic - of_dead_loads) / (next * next),
                            least_prestress * restrained, restrained);
    step = share == 0 ? longest_cooling : std::min(2 * step, longest_cooling);
    share = next;
  }
  tolerances_.set_prestress(of_dead_loads + of_cooling);
}

}  // namespace delamx

#include "solver/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "errors.hpp"
#include "solver/ipopt.hpp"
#include "solver/native.hpp"

namespace delamx {

namespace {

constexpr int max_halvings = 10;
constexpr int max_retries = 3;
// The frozen mode mix is brought up to date until no toughness would change by more than this.
constexpr double settled_toughness = 2e-3;
// Later rounds take ever smaller parts of the change, so that a mix that flips to and fro settles.
constexpr int full_mix_rounds = 3;

}  // namespace

Stepper::Stepper(const Discretization& problem, const Checkpoint& checkpoint)
    : interface_(problem.make_interface()),
      proof_(problem, interface_),
      minimizer_(problem.model.solver.method == Method::native
                     ? make_native_minimizer(problem, interface_, proof_, checkpoint)
                     : make_ipopt_minimizer(problem, interface_, checkpoint)),
      accepted_(interface_.size()),
      next_(accepted_) {}

bool Stepper::advance_to(double target, const Listener& listener, double least_load) {
  double stride = std::abs(target - accepted_.drive);
  for (int halvings = 0; accepted_.drive != target;) {
    const double from = accepted_.drive, remaining = target - from;
    const double allowed = remaining > 0 ? std::min(stride, safe_increase()) : stride;
    const double parts = std::ceil(std::abs(remaining) / allowed * (1 - 1e-6));
    const double drive = parts > 1 ? from + remaining / parts : target;
    const Outcome outcome = settle(drive, least_load);
    if (outcome == Outcome::converged) {
      accept(listener);
      continue;
    }
    interface_.revert();
    if (outcome == Outcome::fell) return false;
    if (++halvings > max_halvings)
      throw SolverError("no equilibrium could be found and proved, even with the step halved " +
                        std::to_string(max_halvings) + " times");
    stride = 0.5 * std::abs(drive - from);
    ++minimizer_->effort.subdivisions;
  }
  return true;
}

Bookmark Stepper::bookmark() {
  return [this, laws = interface_.bookmark(), minimizer = minimizer_->bookmark(), state = accepted_,
          energy = cohesive_energy_] {
    laws();
    minimizer();
    accepted_ = state;
    cohesive_energy_ = energy;
  };
}

// A step starts from the last state scaled up, which must not carry a spring over its peak.
double Stepper::safe_increase() const {
  const double first = interface_.smallest_critical_opening();
  if (accepted_.drive < 0.5 * first) return first;
  return accepted_.drive * interface_.reach(accepted_.opening, accepted_.opening);
}

Outcome Stepper::settle(double drive, double least_load) {
  Outcome outcome = minimizer_->minimize(drive, least_load);
  double relaxation = 1;
  for (int round = 1; outcome == Outcome::converged; ++round) {
    if (!interface_.adapt(minimizer_->state().opening, relaxation, settled_toughness)) break;
    outcome = minimizer_->resume();
    if (round >= full_mix_rounds) relaxation *= 0.6;
  }
  for (int retries = 0; outcome == Outcome::converged; ++retries) {
    if (proof_.holds(minimizer_->state())) break;
    outcome = retries < max_retries ? minimizer_->retry(proof_.state()) : Outcome::failed;
  }
  return outcome;
}

void Stepper::accept(const Listener& listener) {
  next_ = proof_.state();
  if (proof_.tolerances().carries_nothing(next_)) next_.reaction = 0;
  listener(next_, proof_.cohesive_energy());
  std::swap(accepted_, next_);
  cohesive_energy_ = proof_.cohesive_energy();
  interface_.commit(accepted_.opening);
  minimizer_->accept(proof_.state());
  proof_.tolerances().accept(proof_.state());
}

}  // namespace delamx

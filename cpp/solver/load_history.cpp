#include "solver/load_history.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "errors.hpp"
#include "solver/ipopt.hpp"
#include "solver/native.hpp"

namespace delamx {

namespace {

constexpr int max_halvings = 10;
// The frozen mode mix is brought up to date until no toughness changes by more than this.
constexpr double settled_toughness = 2e-3;
// Later rounds take ever smaller parts of the change, so that a mix that flips to and fro settles.
constexpr int full_mix_rounds = 3;

class Stepper {
 public:
  Stepper(const Discretization& problem, const Checkpoint& checkpoint)
      : problem_(problem),
        interface_(problem.make_interface()),
        minimizer_(problem.model.solver.method == Method::native
                       ? make_native_minimizer(problem, interface_, checkpoint)
                       : make_ipopt_minimizer(problem, interface_, checkpoint)),
        accepted_(interface_.size()),
        forces_(accepted_.force),
        damage_(interface_.size()) {}

  void advance_to(double target) {
    double stride = std::abs(target - accepted_.drive);
    for (int halvings = 0; accepted_.drive != target;) {
      const double from = accepted_.drive, remaining = target - from;
      const double allowed = remaining > 0 ? std::min(stride, safe_increase()) : stride;
      const double parts = std::ceil(std::abs(remaining) / allowed * (1 - 1e-6));
      const double drive = parts > 1 ? from + remaining / parts : target;
      if (settle(drive)) {
        accepted_ = minimizer_->state();
        accepted_.drive = drive;
        interface_.commit(accepted_.opening);
        minimizer_->accept();
      } else {
        if (++halvings > max_halvings)
          throw SolverError("no equilibrium was found, even with the step halved " +
                            std::to_string(max_halvings) + " times");
        interface_.revert();
        stride = 0.5 * std::abs(drive - from);
        ++minimizer_->effort.subdivisions;
      }
    }
  }

  Step record(bool keep_state) {
    interface_.damage(accepted_.opening, damage_);
    double crack_length = problem_.model.specimen.precrack;
    for (int s = 0; s < interface_.size(); ++s)
      crack_length += problem_.space.springs()[s].advance * damage_[s];
    return {accepted_.reaction,
            accepted_.energy(),
            interface_.forces(accepted_.opening, forces_),
            interface_.dissipated(accepted_.opening),
            crack_length,
            keep_state ? accepted_ : BulkState(),
            keep_state ? damage_ : Vector()};
  }

  const Effort& effort() const { return minimizer_->effort; }

 private:
  // A step starts from the last state scaled up, which must not carry a spring over its peak.
  double safe_increase() const {
    const double first = interface_.smallest_critical_opening();
    if (accepted_.drive < 0.5 * first) return first;
    return accepted_.drive * interface_.reach(accepted_.opening, accepted_.opening);
  }

  bool settle(double drive) {
    bool converged = minimizer_->minimize(drive);
    double relaxation = 1;
    for (int round = 1; converged; ++round) {
      if (!(interface_.adapt(minimizer_->state().opening, relaxation) > settled_toughness)) break;
      converged = minimizer_->resume();
      if (round >= full_mix_rounds) relaxation *= 0.6;
    }
    return converged && std::isfinite(minimizer_->state().energy());
  }

  const Discretization& problem_;
  Interface interface_;
  std::unique_ptr<Minimizer> minimizer_;
  BulkState accepted_;
  Vector forces_, damage_;
};

}  // namespace

LoadHistory solve_load_history(const Discretization& problem, bool keep_states,
                               const Checkpoint& checkpoint) {
  const Vector& displacements = problem.model.displacements;
  Stepper stepper(problem, checkpoint);
  LoadHistory history;
  history.steps.reserve(displacements.size());
  for (std::size_t step = 0; step < displacements.size(); ++step) {
    try {
      stepper.advance_to(displacements[step]);
    } catch (const SolverError& error) {
      std::ostringstream message;
      message << "load step " << step << " of " << displacements.size() - 1 << " (displacement "
              << displacements[step] << "): " << error.what();
      throw SolverError(message.str());
    }
    history.steps.push_back(stepper.record(keep_states));
  }
  history.effort = stepper.effort();
  return history;
}

}  // namespace delamx

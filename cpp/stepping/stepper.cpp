#include "stepping/stepper.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "errors.hpp"
#include "stepping/nonlinear_iteration.hpp"

namespace delamx {

namespace {

constexpr int max_halvings = 10;
constexpr int max_retries = 3;
// Later rounds take ever smaller parts of the change, so that a mix that flips to and fro settles.
constexpr int full_mix_rounds = 3;
// The material of St Venant and Kirchhoff has lost about half its stiffness at this compression.
constexpr double largest_strain = 0.15;

}  // namespace

Stepper::Stepper(const Discretization& problem, const std::vector<CohesiveLaw>& laws,
                 const InterruptCheck& interrupt_check, bool keep_factors)
    : problem_(problem),
      interface_(problem.make_interface(laws)),
      specimen_(problem, interface_, keep_factors),
      preconditioner_(problem, specimen_.response()),
      tolerances_(smallest_toughness(problem.space.layout().laws) * problem.model.mesh.size),
      check_(specimen_, interface_, tolerances_, problem.model.solver.tolerance),
      critical_opening_(smallest_critical_opening(problem.space.layout().laws)),
      settled_toughness_(2 * problem.model.solver.tolerance) {
  if (!problem.model.is_proportional())
    nonlinear_ = std::make_unique<NonlinearIteration>(problem, interface_, specimen_,
                                                      preconditioner_, tolerances_, check_);
  minimizer_ = problem.model.solver.method == Method::native
                   ? make_native_minimizer(problem, interface_, specimen_, preconditioner_,
                                           tolerances_, interrupt_check)
                   : make_ipopt_minimizer(problem, interface_,
                                          nonlinear_ ? &nonlinear_->linearization() : nullptr,
                                          interrupt_check);
  if (!nonlinear_) return;
  accepted_.resize(interface_.size());
  accepted_.displacements = std::make_shared<Vector>(problem.space.dof_count());
}

Stepper::~Stepper() = default;

Effort Stepper::effort() const {
  Effort effort = minimizer_->effort;
  if (nonlinear_) effort.factorizations += nonlinear_->renewals();
  return effort;
}

bool Stepper::try_at(double load_parameter) {
  for (int failures = 0; failures < max_retries;) {
    specimen_.complete(accepted_, specimen_.active_count());
    const std::optional<Outcome> outcome = settle(load_parameter, -unlimited.normal);
    if (outcome == Outcome::converged) return true;
    interface_.revert();
    if (outcome) ++failures, minimizer_->recover();
  }
  return false;
}

bool Stepper::advance_to(double target, const Listener& listener, double least_load) {
  while (accepted_.load_parameter != target) {
    if (!attempt(target, [=](double) { return least_load; }).held) return false;
    accept(listener);
  }
  return true;
}

Stepper::Attempt Stepper::attempt(double target, const std::function<double(double)>& least_load) {
  for (;;) {
    specimen_.complete(accepted_, specimen_.active_count());
    const double from = accepted_.load_parameter, remaining = target - from;
    const double allowed =
        remaining > 0 ? std::min(halved_increment_, safe_increase()) : halved_increment_;
    const double parts = std::ceil(std::abs(remaining) / allowed * (1 - 1e-6));
    const double load_parameter = parts > 1 ? from + remaining / parts : target;
    const std::optional<Outcome> outcome = settle(load_parameter, least_load(load_parameter));
    if (outcome == Outcome::converged) return {load_parameter, true};
    interface_.revert();
    if (!outcome) continue;
    if (outcome == Outcome::fell) return {load_parameter, false};
    if (++halvings_ > max_halvings)
      throw SolverError("no equilibrium could be found and proved, even with the step halved " +
                        std::to_string(max_halvings) + " times" +
                        (excessive_strain_ > 0
                             ? ", as the material has folded: it is compressed by " +
                                   std::to_string(std::lround(100 * excessive_strain_)) +
                                   "% in one place"
                             : ""));
    minimizer_->recover();
    if (halvings_ == 1) failed_at_ = load_parameter;
    halved_increment_ = 0.5 * std::abs(load_parameter - from);
    ++minimizer_->effort.subdivisions;
  }
}

void Stepper::sever(int point, double work) {
  specimen_.activate(point + 1);
  interface_.sever(point, work);
}

void Stepper::settle_in_place(const Listener& listener) {
  if (!try_at(accepted_.load_parameter))
    throw SolverError("no equilibrium could be found once the cracks had grown");
  accept(listener);
}

Snapshot Stepper::snapshot() {
  return [this, laws = interface_.snapshot(), minimizer = minimizer_->snapshot(), state = accepted_,
          nonlinear = nonlinear_ ? nonlinear_->snapshot() : [] {}, energies = energies_,
          active_count = specimen_.active_count()] {
    laws();
    nonlinear();
    minimizer();
    accepted_ = state;
    energies_ = energies;
    halvings_ = 0, halved_increment_ = unlimited.normal;
    specimen_.rewind(active_count);
  };
}

const BulkState& Stepper::completed(const BulkState& state) {
  completed_ = state;
  specimen_.complete(completed_, interface_.size());
  completed_.reaction = state.reaction;
  return completed_;
}

// A step starts from the last state scaled up, which must not carry a point over its peak.
double Stepper::safe_increase() const {
  const double first = critical_opening_;
  if (accepted_.load_parameter < 0.5 * first) return first;
  return accepted_.load_parameter *
         interface_.reach(accepted_.opening, accepted_.opening, accepted_.points());
}

std::optional<Outcome> Stepper::settle(double load_parameter, double least_load) {
  mix_rounds_ = 0;
  if (!nonlinear_) return finish(minimizer_->minimize(load_parameter, least_load));
  bool is_first = true;
  const Outcome outcome = nonlinear_->solve(load_parameter, [&](const BulkState& start) {
    if (std::exchange(is_first, false)) interface_.update_mode_mix(start.opening);
    return *finish(minimizer_->minimize_from(start, least_load));
  });
  return outcome == Outcome::converged && makes_energy() ? Outcome::failed : outcome;
}

// The balance of energy, which needs no linearity: no more is taken up than the highest load that
// the increment can have passed would supply. Not even a membrane stiffens faster than the cube.
bool Stepper::makes_energy() const {
  const double from = accepted_.load_parameter, to = trial().load_parameter;
  if (!is_at_rest_ || from <= 0 || to <= from) return false;
  const double highest = std::max(trial().reaction, accepted_.reaction * std::pow(to / from, 3));
  const double before = energies_.elastic + energies_.cohesive,
               tolerance = problem_.model.solver.tolerance;
  return trial_energy() - before >
         (1 + 10 * tolerance) * std::max(highest, 0.0) * (to - from) + tolerance * std::abs(before);
}

std::optional<Outcome> Stepper::finish(Outcome outcome) {
  for (; outcome == Outcome::converged; ++mix_rounds_) {
    const double relaxation = std::pow(0.6, std::max(0, mix_rounds_ + 1 - full_mix_rounds));
    if (!interface_.update_mode_mix(minimizer_->state().opening, relaxation, settled_toughness_))
      break;
    outcome = minimizer_->resume();
  }
  for (int retries = 0; outcome == Outcome::converged; ++retries) {
    const Verdict verdict = check_.verify(minimizer_->state());
    if (verdict == Verdict::passed) break;
    if (verdict == Verdict::outgrown) return std::nullopt;
    outcome = retries < max_retries ? minimizer_->retry(check_.state()) : Outcome::failed;
  }
  return outcome;
}

void Stepper::accept(const Listener& listener) {
  next_ = check_.state();
  if ((next_.load_parameter - failed_at_) * (next_.load_parameter - accepted_.load_parameter) >= 0)
    halvings_ = 0, halved_increment_ = unlimited.normal;
  const bool apart = tolerances_.carries_nothing(next_);
  if (apart) next_.reaction = 0;
  const Energies& energies = check_.energies();
  if (nonlinear_) next_.displacements = nonlinear_->displacements();
  listener(next_, energies.elastic + energies.cohesive);
  if (nonlinear_) nonlinear_->accept(minimizer_->has_snapped());
  if (nonlinear_ && nonlinear_->linearization().compression() > largest_strain)
    excessive_strain_ = std::max(excessive_strain_, nonlinear_->linearization().compression());
  std::swap(accepted_, next_);
  energies_ = {apart ? std::max(0.0, energies.elastic) : energies.elastic, energies.cohesive};
  interface_.commit(accepted_.opening);
  minimizer_->accept(check_.state());
  if (is_at_rest_)
    tolerances_.accept(check_.state(), specimen_.energy(check_.state()), energies.cohesive);
}

}  // namespace delamx

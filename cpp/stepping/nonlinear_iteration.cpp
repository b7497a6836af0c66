#include "stepping/nonlinear_iteration.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "errors.hpp"

namespace delamx {

namespace {

constexpr int max_iterations = 20, max_damped_iterations = 300, max_damped_failures = 3,
              max_saddles = 3;
// The angles that one correction may turn, without damping and with it.
constexpr double longest_turn = 0.3, longest_damped_turn = 0.1;
// Strains. Below the least, damping no longer holds any soft mode back.
constexpr double first_damping = 1e-3, least_damping = 1e-6, most_damping = 10;
// What the last correction leaves may be worth this many times the minimiser's tolerance. It is
// taken for at least this share of the correction, however fast the iteration seems.
constexpr double correction_allowance = 100, least_left = 0.15;
// Nothing checks the last correction, and a loose piece can turn into contact at no cost. So it may
// turn by this angle only, or by the second if it has moved the supports.
constexpr double last_turn = 3e-3, last_turn_by_supports = 1e-5;
// The tangent is renewed at this angle, at this rate of convergence, or once it has cost so many
// iterations beyond the two that an increment needs anyway. A renewal costs about as much.
constexpr double stale_angle = 0.15, slow_rate = 0.35;
constexpr int iterations_per_renewal = 10;
// Near buckling, the shares of the geometric stiffness that are tried in turn.
constexpr GeometricShares geometric_shares[] = {{1, 1}, {0.85, 1}, {0.5, 1}, {0, 1}};
constexpr int last_level = std::size(geometric_shares) - 1;
// Stability is tested again once the compression may have grown by this power of its safe factor.
constexpr double trusted_margin = 0.6;
// Within this factor of buckling, fast and slow iterations alternate, and no rate is trusted.
constexpr double near_buckling = 3;
// Faces that are pressed together by less than this share of a cell merely touch.
constexpr double touching = 1e-4;

}  // namespace

NonlinearIteration::NonlinearIteration(const Discretization& problem, const Interface& interface,
                                       CondensedSpecimen& specimen, Preconditioner& preconditioner,
                                       const Tolerances& tolerances, const EquilibriumCheck& check)
    : problem_(problem),
      interface_(interface),
      specimen_(specimen),
      preconditioner_(preconditioner),
      tolerances_(tolerances),
      check_(check),
      linearization_(problem, interface, specimen),
      buckling_(specimen, preconditioner),
      path_(std::make_shared<Configuration>(linearization_.configuration)) {
  if (problem.model.large_rotations) preconditioner_.renew();
}

double NonlinearIteration::predicted_load_parameter() {
  path_.predict(linearization_.cooling, linearization_.configuration);
  return linearization_.load_parameter();
}

void NonlinearIteration::end_cooling() {
  path_ = ConfigurationPath(std::make_shared<Configuration>(path_.last()));
  linearization_.origin = path_.last().displacements[EnrichedSpace::load_parameter];
  is_cooling_ = false;
}

void NonlinearIteration::accept(bool has_snapped) {
  // Nothing spins with small rotations, and there the last configuration is a poor start.
  is_apart_ =
      problem_.model.large_rotations && !is_cooling_ && tolerances_.carries_nothing(check_.state());
  const auto kept = std::make_shared<Configuration>(linearization_.configuration);
  // Dead loads act before the cooling.
  if (is_cooling_ && linearization_.cooling == 0) return void(path_ = ConfigurationPath(kept));
  path_.accept(is_cooling_ ? linearization_.cooling : linearization_.load_parameter(), kept,
               is_smooth_, has_snapped);
}

Snapshot NonlinearIteration::snapshot() {
  return [this, path = path_, stable_until = stable_until_, is_apart = is_apart_] {
    path_ = path, stable_until_ = stable_until, is_apart_ = is_apart;
  };
}

bool NonlinearIteration::renew(const GeometricShares& shares) {
  ++renewals_;
  extra_iterations_ = 0;
  is_renewal_due_ = !linearization_.renew_tangent(shares);
  if (!is_renewal_due_) preconditioner_.renew();
  return !is_renewal_due_;
}

bool NonlinearIteration::renew_from(int level) {
  for (; level <= last_level; ++level)
    if (renew(geometric_shares[level_ = level])) return true;
  return false;
}

BulkState NonlinearIteration::start(const Goal& goal) {
  BulkState state = linearization_.linearize();
  const Range all = state.points();
  // Neither a prediction nor the turning since the last pass may carry a point over a barrier, or
  // deep into contact. A crack that runs in small snaps has a barrier at each point, so it starts
  // from where it was.
  const Vector& last = (goal.is_predicted ? path_.last() : linearization_.configuration).opening;
  const double from = path_.last_parameter();
  const bool is_scaled =
      goal.is_predicted && path_.has_snapped() && !is_cooling_ && !is_apart_ && from > 0;
  Vector step(last.size());
  if (is_scaled)
    add_scaled(step, goal.load_parameter / from - 1, last);
  else
    add_scaled(state.opening, -1, last, all, step);
  const double share = std::min(1.0, interface_.reach(last, step, all));
  const bool is_solved = share == 1 && !is_scaled;
  if (!is_solved) add_scaled(last, share, step, all, state.opening);
  const double apart =
      std::abs(std::exchange(state.load_parameter, goal.load_parameter) - goal.load_parameter);
  if (is_solved && apart <= 1e-12 * std::abs(goal.load_parameter)) return state;
  Vector closing(state.force.size());
  closing_forces(specimen_.response().stiffness(), state, closing);
  specimen_.respond(closing, goal.load_parameter, state);
  return state;
}

void NonlinearIteration::predict(double load_parameter) {
  // Extrapolation would keep a piece that has come off spinning.
  if (is_apart_) return void(linearization_.configuration = path_.last());
  path_.predict(is_cooling_ ? linearization_.cooling : load_parameter,
                linearization_.configuration);
  // No correction would undo what extrapolation makes of the constraints' rounding.
  specimen_.interiors().followers().distribute(linearization_.configuration.displacements);
}

Outcome NonlinearIteration::solve(double load_parameter, const Relax& relax) {
  predict(load_parameter);
  Goal goal{load_parameter, relax, true};
  linearization_.forget_corrections();
  if (!problem_.model.large_rotations) return pass(goal, longest_turn).outcome;
  is_smooth_ = true;
  for (int saddles = 0; saddles <= max_saddles; ++saddles) {
    const std::optional<Configuration> first =
        goal.is_predicted ? std::nullopt : std::optional(linearization_.configuration);
    Outcome outcome = iterate_with_held_tangent(goal);
    if (outcome == Outcome::unstable) {
      if (first)
        linearization_.configuration = *first;
      else
        predict(load_parameter);
      is_smooth_ = false;
      outcome = iterate_with_damping(goal);
      is_renewal_due_ = true;
    }
    if (outcome != Outcome::converged || !leave_saddle()) return outcome;
    goal.is_predicted = is_smooth_ = false;
    is_renewal_due_ = true;
  }
  return Outcome::failed;
}

NonlinearIteration::Pass NonlinearIteration::pass(Goal& goal, double turn) {
  double& supports = linearization_.configuration.displacements[EnrichedSpace::load_parameter];
  const double wanted = linearization_.origin + goal.load_parameter;
  const bool is_moved = std::abs(supports - wanted) >
                        1e-12 * (std::abs(goal.load_parameter) + std::abs(linearization_.origin));
  if (!is_moved) supports = wanted;
  Outcome outcome;
  try {
    outcome = goal.relax(start(goal));
  } catch (const UnstableBulk&) {
    outcome = Outcome::unstable;
  }
  if (outcome != Outcome::converged) return {outcome};
  goal.is_predicted = false;
  const auto [elastic, cohesive] = check_.energies();
  const double gain =
      std::abs(linearization_.energy() - elastic - cohesive) + linearization_.mismatch();
  const double allowed =
      correction_allowance * tolerances_.energy(elastic, problem_.model.solver.tolerance) +
      tolerances_.cancellation(check_.state(), specimen_.response().stiffness()) +
      tolerances_.rounding_of_laws(interface_.size());
  if (is_moved) linearization_.forget_corrections();
  const Linearization::Correction correction = linearization_.correct(check_.state(), turn);
  if (is_moved) linearization_.forget_corrections();
  return {outcome,
          correction.turn > (is_moved ? last_turn_by_supports : turn) ? unlimited.normal
          : gain == 0                                                 ? 0
                                                                      : gain / allowed,
          correction};
}

Outcome NonlinearIteration::iterate_with_held_tangent(Goal goal) {
  double last_gain = unlimited.normal;
  bool is_slow = is_renewal_due_ || extra_iterations_ >= iterations_per_renewal;
  linearization_.forget_corrections();
  for (int count = 0; count < max_iterations; ++count) {
    // Far from equilibrium, more of the geometric stiffness would only be unstable again.
    if (is_slow || linearization_.staleness() > stale_angle) {
      if (!renew_from(std::max(0, level_ - is_slow))) return Outcome::unstable;
      last_gain = unlimited.normal;
    }
    Pass found = pass(goal, longest_turn);
    for (; found.outcome == Outcome::unstable;
         found = pass(goal, longest_turn), last_gain = unlimited.normal)
      if (!renew_from(level_ + 1)) return Outcome::unstable;
    // The held tangent may be why the minimiser failed, or a loose piece that damping would hold.
    if (found.outcome == Outcome::failed) return Outcome::unstable;
    if (found.outcome != Outcome::converged) return found.outcome;
    if (found.correction.turn > 2 * longest_turn) return Outcome::unstable;

    const double rate = std::isfinite(last_gain) ? std::sqrt(found.gain / last_gain) : 0;
    // What the correction leaves, as a multiple of it.
    const double least = is_near_buckling_ ? 1 : least_left;
    const double left = rate == 0 ? 1 : std::clamp(rate / (1 - std::min(rate, 0.99)), least, 10.0);
    if (found.gain * left * left <= 1 && found.correction.turn <= last_turn)
      return Outcome::converged;
    extra_iterations_ += count > 0;
    is_slow = count > 1 && rate > slow_rate;
    last_gain = found.gain;
    // The first correction makes up for the prediction, and says nothing of the later ones.
    if (count == 0) linearization_.forget_corrections();
  }
  return Outcome::unstable;
}

Outcome NonlinearIteration::iterate_with_damping(Goal goal) {
  double damping = first_damping;
  int failures = 0, refusals = 0;  // the latter in a row
  // The last from which a pass has succeeded.
  Configuration sound = goal.is_predicted ? path_.last() : linearization_.configuration;
  linearization_.forget_corrections();
  for (int count = 0; count < max_damped_iterations && damping < most_damping; ++count) {
    Configuration before = linearization_.configuration;
    const Pass found =
        renew({1, 1, damping}) ? pass(goal, longest_damped_turn) : Pass{Outcome::unstable};
    if (found.outcome == Outcome::fell) return Outcome::fell;
    if (found.outcome == Outcome::failed && ++failures > max_damped_failures) break;
    if (found.outcome != Outcome::converged || found.correction.turn > 2 * longest_damped_turn) {
      // No damping helps a configuration that lies deep in contact.
      linearization_.configuration = ++refusals > 1 ? sound : before;
      linearization_.forget_corrections();
      damping *= 4;
      continue;
    }
    sound = std::move(before), refusals = 0;
    // Damping hides how far there is to go, in proportion.
    if (found.gain * std::clamp(damping / least_damping, 1.0, 100.0) <= 1 &&
        found.correction.turn <= last_turn)
      return Outcome::converged;
    if (found.correction.overlap < -0.7)
      damping *= 2;
    else if (found.correction.turn < 0.5 * longest_damped_turn && found.correction.overlap > -0.3)
      damping = std::max(damping / 2, least_damping);
  }
  return Outcome::failed;
}

bool NonlinearIteration::leave_saddle() {
  const BulkState& state = check_.state();
  if (tolerances_.carries_nothing(state) && !problem_.model.is_cooled()) return false;
  // A ply buckles at a stress that falls with the square of its free length.
  Vector damage(interface_.size());
  interface_.damage(state.opening, damage);
  double free_length = problem_.space.mesh().bounds.extent(1);
  for (int s = 0; s < interface_.size(); ++s)
    if (!problem_.space.points()[s].is_dead_load())
      free_length += damage[s] * problem_.space.points()[s].length;
  const double compression =
      std::sqrt(std::abs(check_.energies().elastic)) * free_length * free_length;
  if (compression <= stable_until_) return false;

  // Faces that merely touch hold a flat ply only within a barrier that any flaw would overcome. So
  // they count as open, unless that finds no way down.
  Vector parted = state.opening;
  for (int s = 0; s < interface_.size(); ++s)
    if (damage[s] >= 1) parted[2 * s] += touching * problem_.model.mesh.size;
  const std::optional<double> if_parted = safe_factor(parted);
  is_near_buckling_ = if_parted.value_or(0) < near_buckling;
  if (if_parted) stable_until_ = compression * std::pow(*if_parted, trusted_margin);
  if (if_parted && (*if_parted >= 1 || move_along_mode())) return *if_parted < 1;
  const std::optional<double> safe = safe_factor(state.opening);
  if (!safe) throw SolverError("the stability of an equilibrium could not be tested");
  return *safe < 1 && move_along_mode();
}

std::optional<double> NonlinearIteration::safe_factor(const Vector& opening) {
  const Range all = check_.state().points();
  std::vector<Tangent> tangents(interface_.size());
  interface_.tangents(opening, tangents);
  try {
    if (!preconditioner_.follow(tangents, all)) preconditioner_.follow_convex(tangents, all);
  } catch (const UnstableBulk&) {
    return renew_from(level_ + 1) ? safe_factor(opening) : std::nullopt;
  }
  return buckling_.safe_factor(linearization_);
}

bool NonlinearIteration::move_along_mode() {
  const Vector equilibrium = linearization_.configuration.displacements;
  LocalDisplacements unused = linearization_.configuration.local;
  const double unit = 1 / linearization_.bulk().advance(buckling_.mode(), unused);
  Vector moved(equilibrium.size());
  const auto energy_at = [&](double angle) {
    kernels().add_scaled(moved.size(), equilibrium.data(), angle * unit, buckling_.mode().data(),
                         moved.data());
    return linearization_.energy_at(moved);
  };
  // Where both ways are alike, the first wins whatever the rounding.
  const double margin =
      tolerances_.energy(check_.energies().elastic, problem_.model.solver.tolerance);
  double lowest = energy_at(0), best = 0;
  const auto larger = [](double a, double b) { return std::abs(a) < (1 - 1e-6) * std::abs(b); };
  const double upwards =
      *std::max_element(buckling_.mode().begin(), buckling_.mode().end(), larger);
  for (double way : {upwards, -upwards})
    for (double angle = std::copysign(1e-3, way); std::abs(angle) < 0.5; angle *= 1.6)
      if (const double energy = energy_at(angle); energy < lowest - margin)
        lowest = energy, best = angle;
  if (best == 0) return false;
  energy_at(best);
  linearization_.move_to(moved);
  return true;
}

}  // namespace delamx

// The descent works on a window of the points, and the rest catch up afterwards. If that leaves
// any of them out of balance, the next window takes them in.
#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "minimizers/lbfgs.hpp"
#include "minimizers/minimizer.hpp"
#include "minimizers/negative_curvature.hpp"
#include "minimizers/predictor.hpp"
#include "minimizers/windows.hpp"

namespace delamx {

namespace {

constexpr int memory = 9;
constexpr int iterations_per_refresh = 10, iterations_per_linearized_refresh = 6;
// Where an iteration has left less than this share of the decrement, the next is trusted to do a
// quarter as well, and so may be the last without another to confirm it.
constexpr double steady_rate = 0.25;
// So many iterations that neither move a crack nor converge are blamed on single precision.
constexpr int most_idle_iterations = 100;
// A running crack meets no saddle that would break a perfect symmetry, and could pass an inclusion
// on both sides. So its forces are skewed by this share, as any real specimen's are.
constexpr double skew = 3e-3;
// While a crack runs, its mode mix is updated once a toughness would change by this many
// tolerances.
constexpr double running_toughness = 10;
// So far below the tolerance, a decrement is rounding and further iterations gain nothing.
constexpr double stagnation = 1e-8;
// Once a step has failed, rounding may be pushing a loose part. Searches along a direction are then
// short, and gains below this share of the rounding are not pursued. The equilibrium check asks no
// less.
constexpr double cautious_reach = 3, noise_share = 1e-3;

class NativeMinimizer : public Minimizer {
 public:
  NativeMinimizer(const Discretization& problem, Interface& interface, CondensedSpecimen& specimen,
                  Preconditioner& preconditioner, const Tolerances& tolerances,
                  InterruptCheck interrupt_check)
      : interface_(interface),
        specimen_(specimen),
        tolerances_(tolerances),
        settings_(problem.model.solver),
        interrupt_check_(std::move(interrupt_check)),
        preconditioner_(preconditioner),
        lbfgs_(memory),
        descent_(interface),
        tangents_(interface.size()),
        windows_(descent_, preconditioner_, tangents_),
        skewed_(2 * interface.size()) {
    descent_.potential_scale = smallest_toughness(problem.space.layout().laws) *
                               problem.model.mesh.size * std::sqrt(interface.size());
    for (int i = 0; i < 2 * interface.size(); ++i) skews_.push_back(1 + skew * unbiased_entry(i));
  }

  Outcome minimize(double load_parameter, double least_load) override {
    snapped_ = false;
    tolerance_ = settings_.tolerance;
    least_load_ = least_load;
    predictor_.predict(load_parameter, tolerances_.energy(0, tolerance_), specimen_, descent_,
                       direction_);
    // After a snapshot, points that were updated may be inactive again.
    if (preconditioner_.untouched_from() > specimen_.active_count()) preconditioner_.reset();
    interface_.update_mode_mix(state().opening);
    return resume();
  }

  Outcome minimize_from(const BulkState& start, double least_load) override {
    tolerance_ = settings_.tolerance;
    least_load_ = least_load;
    descent_.state = start;
    is_followed_ = false, refresh_ = iterations_per_linearized_refresh;
    // No true energy is negative, but that of a linearised bulk under compression can fall for
    // ever.
    Vector forces(start.force.size());
    energy_left_ = 1.5 * (std::abs(specimen_.energy(start)) +
                          std::abs(interface_.forces(start.opening, forces))) +
                   tolerances_.prestress();
    return resume();
  }

  Outcome resume() override {
    iterations_left_ = settings_.max_iterations;
    idle_iterations_ = 0;
    evaluate_all();
    Range window = windows_.choose(0.1 * energy_tolerance_);
    for (;;) {
      const Range all = state().points();
      const bool is_partial = !(window == all);
      if (is_partial) start_ = state();
      descent_.window = window;
      const std::optional<Outcome> outcome = descend();
      if (outcome && outcome != Outcome::converged) return *outcome;
      if (is_partial && !catch_up(window)) {
        evaluate_all();
        window = all;
        continue;
      }
      const bool grown = grow_active_set();
      if (outcome && !is_partial && !grown) return Outcome::converged;

      evaluate_all();
      if (!outcome) {
        window = windows_.choose(energy_tolerance_);
      } else if (!windows_.is_settled_beside(window, energy_tolerance_)) {
        window = window.joined(windows_.choose(0.1 * energy_tolerance_));
      } else if (is_balanced() || !is_partial) {
        return Outcome::converged;
      } else {
        window = state().points();
      }
    }
  }

  Outcome retry(const BulkState& rebuilt) override {
    // At first the tolerance is to blame, and then the rounding errors of the updates.
    if (tolerance_ < settings_.tolerance) {
      if (tolerance_ < 0.2 * settings_.tolerance) preconditioner_.use_double_precision();
      preconditioner_.reset();
    }
    is_followed_ = false;
    tolerance_ *= 0.3;
    descent_.state = rebuilt;
    return resume();
  }

  void recover() override {
    preconditioner_.raise_floor();
    is_followed_ = false;
    descent_.farthest = cautious_reach;
    cautious_ = true;
  }

  const BulkState& state() const override { return descent_.state; }
  bool has_snapped() const override { return snapped_; }
  void accept(const BulkState& passed) override {
    predictor_.accept(passed, !std::exchange(snapped_, false));
  }
  Snapshot snapshot() override {
    return [this, then = predictor_] { predictor_ = then; };
  }

 private:
  void evaluate_all() {
    descent_.window = state().points();
    direction_.resize(descent_.window.end);
    descent_.evaluate();
    interface_.tangents(state().opening, tangents_);
    energy_tolerance_ = tolerances_.energy(specimen_.energy(state()), tolerance_);
    if (cautious_)
      energy_tolerance_ +=
          noise_share * tolerances_.cancellation(state(), specimen_.response().stiffness());
  }

  // Forces that are out of balance beside a grip cost no energy, and yet they count in the load.
  bool is_balanced() const {
    return tolerances_.keeps_identity(descent_.slope(state().opening), state(), tolerance_,
                                      specimen_.response().stiffness());
  }

  // Brings the points outside the window up to date. If that would take one of them further than
  // an iteration may, it goes back to where the window was chosen, and returns false.
  bool catch_up(Range window) {
    direction_.assign(state(), window);
    direction_.add(-1, start_, window);
    preconditioner_.spread(direction_, window);
    descent_.state.assign(start_, start_.points());
    for (const Range outside : {Range{0, window.begin}, Range{window.end, start_.points().end}})
      if (!(interface_.reach(start_.opening, direction_.opening, outside) >= 1)) return false;
    descent_.state.add(1, direction_, start_.points());
    return true;
  }

  bool nears_the_tail() const {
    const int end = state().points().end;
    return end < interface_.size() && descent_.window.end == end &&
           specimen_.is_strained(state(), {std::max(0, end - Windows::least_margin), end});
  }

  bool grow_active_set() {
    descent_.window = state().points();
    if (!nears_the_tail()) return false;
    do {
      specimen_.activate(state().points().end + 1);
      specimen_.complete(descent_.state, specimen_.active_count());
      descent_.window = state().points();
    } while (nears_the_tail());
    interface_.update_mode_mix(state().opening);
    return true;
  }

  // On the window, whose tangents are up to date. Returns nothing if the window has to move on.
  std::optional<Outcome> descend() {
    const Range window = descent_.window;
    descent_.evaluate();
    bool stable = follow_tangents(true);
    double last_decrement = 0;
    int age = 0;  // iterations since the preconditioner followed the tangents
    while (iterations_left_-- > 0) {
      interrupt_check_();
      ++effort.iterations;
      lbfgs_.descend(preconditioner_,
                     age > 0 && descent_.was_limited() ? skewed_gradient() : descent_.gradient(),
                     direction_);
      const double decrement = -descent_.slope(direction_.opening);
      if (!std::isfinite(decrement)) return Outcome::failed;
      const double length = decrement > 0 ? descent_.move(direction_) : 0;
      if (length > 0 && (energy_left_ -= descent_.last_gain()) < 0) throw UnstableBulk{};
      if (decrement < -energy_left_) throw UnstableBulk{};
      if (age > 0 && has_fallen()) return Outcome::fell;
      idle_iterations_ = descent_.was_limited() ? 0 : idle_iterations_ + 1;

      const double rate = decrement / std::exchange(last_decrement, decrement);
      const bool is_steady = age > 0 && stable && rate < steady_rate && std::abs(length - 1) < 0.3;
      const double left = is_steady ? rate / steady_rate : 1;  // of the decrement, at most
      if (left * decrement > energy_tolerance_ ||
          (length > 0 && decrement > stagnation * energy_tolerance_ && !is_balanced())) {
        if (length == 0 && age == 0) return Outcome::failed;
        if (length > 0)
          lbfgs_.learn(length, direction_, descent_.previous_gradient(), descent_.gradient());
        // A running crack must meet the toughness of its own mode, not that of the last step.
        if (descent_.was_limited() &&
            interface_.update_mode_mix(state().opening, 1, running_toughness * settings_.tolerance,
                                       {&descent_.gradient(), window}))
          descent_.evaluate();
        if (++age < refresh_ && length > 0) continue;
      } else if (left * descent_.last_gain() <= energy_tolerance_ || length == 0) {
        // A stationary point, where only the present tangents can tell a minimum from a saddle.
        interface_.tangents(state().opening, window, tangents_);
        if (preconditioner_.follow_closely(tangents_, window)) {
          effort.factorizations += preconditioner_.changed();
          is_followed_ = stable || age == 0;
          if (is_followed_) return Outcome::converged;
        } else if (age == 0 && !leave_saddle()) {
          return Outcome::converged;
        }
      }
      interface_.tangents(state().opening, window, tangents_);
      if (idle_iterations_ > most_idle_iterations && preconditioner_.is_rounded()) {
        preconditioner_.use_double_precision();
        return std::nullopt;
      }
      if (nears_the_tail() || windows_.is_outgrown()) return std::nullopt;
      stable = follow_tangents(stable || !descent_.was_limited());
      age = 0;
    }
    return Outcome::failed;
  }

  const Vector& skewed_gradient() {
    for (int i = 2 * descent_.window.begin; i < 2 * descent_.window.end; ++i)
      skewed_[i] = skews_[i] * descent_.gradient()[i];
    return skewed_;
  }

  bool has_fallen() const {
    return std::isfinite(least_load_) &&
           state().reaction + descent_.slope(state().opening) / state().load_parameter <
               least_load_;
  }

  // Returns whether the preconditioner has kept the tangents' softening.
  bool follow_tangents(bool maybe_stable) {
    const bool stable = std::exchange(is_followed_, false)
                            ? preconditioner_.follow_roughly(tangents_, descent_.window)
                            : maybe_stable && preconditioner_.follow(tangents_, descent_.window);
    if (!stable) preconditioner_.follow_convex(tangents_, descent_.window);
    effort.factorizations += preconditioner_.changed();
    snapped_ |= !stable;
    lbfgs_.start(descent_.window);
    return stable;
  }

  // Returns false if the state is a minimum after all, to within the tolerance.
  bool leave_saddle() {
    const Range window = descent_.window;
    preconditioner_.follow_convex(tangents_, window);
    if (!negative_curvature_.find(preconditioner_, tangents_, window, direction_)) return false;
    if (descent_.slope(direction_.opening) > 0) direction_.scale(-1, window);
    const double first = 0.1 * interface_.reach(state().opening, direction_.opening, window);
    return std::isfinite(first) && descent_.move(direction_, first) > 0 &&
           descent_.last_gain() > energy_tolerance_;
  }

  Interface& interface_;
  CondensedSpecimen& specimen_;
  const Tolerances& tolerances_;
  SolverSettings settings_;
  InterruptCheck interrupt_check_;
  Preconditioner& preconditioner_;
  Predictor predictor_;
  Lbfgs lbfgs_;
  NegativeCurvature negative_curvature_;
  Descent descent_;
  BulkState direction_, start_;
  std::vector<Tangent> tangents_;
  Windows windows_;
  Vector skews_, skewed_;
  double tolerance_ = 0, energy_tolerance_ = 0, least_load_ = 0;
  double energy_left_ = unlimited.normal;
  int refresh_ = iterations_per_refresh, iterations_left_ = 0, idle_iterations_ = 0;
  bool snapped_ = false, cautious_ = false;
  bool is_followed_ = false;  // the preconditioner, up to the last minimum
};

}  // namespace

std::unique_ptr<Minimizer> make_native_minimizer(const Discretization& problem,
                                                 Interface& interface, CondensedSpecimen& specimen,
                                                 Preconditioner& preconditioner,
                                                 const Tolerances& tolerances,
                                                 InterruptCheck interrupt_check) {
  return std::make_unique<NativeMinimizer>(problem, interface, specimen, preconditioner, tolerances,
                                           std::move(interrupt_check));
}

}  // namespace delamx

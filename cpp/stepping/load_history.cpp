#include "stepping/load_history.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "errors.hpp"
#include "fatigue/cycle_jumps.hpp"
#include "stepping/increment_control.hpp"

namespace delamx {

namespace {

template <class Action>
void naming_the_place(const std::function<std::string()>& place, Action action) {
  try {
    action();
  } catch (const SolverError& error) {
    throw SolverError(place() + ": " + error.what());
  }
}

// In fatigue only sharp cracks count, which the cycle jumps measure.
Until static_until(const Model& model) {
  return model.cycling ? Until{0, model.until.load_drop} : model.until;
}

// Takes the specimen through the load steps, and records them.
class Loading {
 public:
  Loading(const Discretization& problem, const HistoryOptions& options, Stepper& stepper,
          PeakSearch& peaks, LoadHistory& history)
      : until_(static_until(problem.model)),
        stepper_(stepper),
        peaks_(peaks),
        history_(history),
        origin_(stepper.state().load_parameter),
        recorder_(problem, stepper, bool(options.on_step), options.tips),
        control_(problem.model, {origin_, stepper.state().reaction, energy()},
                 stepper.first_increment()) {}

  const IncrementControl& control() const { return control_; }

  // Returns the state at this displacement, or where `until` is met on the way there.
  Step advance_to(double displacement) {
    const double target = origin_ + displacement, length = until_.delaminated_length;
    while (stepper_.state().load_parameter != target) {
      const auto [load_parameter, held] = stepper_.attempt(
          control_.limit(target), [&](double at) { return control_.least_load(at); });
      const std::optional<LoadPoint> trial = held ? std::optional(trial_point()) : std::nullopt;
      if (!trial) control_.give_up(load_parameter);
      if (!trial || !control_.review(*trial)) {
        stepper_.discard();
        continue;
      }
      if (length > 0 && trial->delaminated_length >= length) {
        const Step before = record();
        accept(*trial);
        return interpolated(before, record(), length);
      }
      accept(*trial);
      if (control_.is_finished()) return record();
    }
    Step step = record();
    step.displacement = displacement;
    return step;
  }

  Vector largest_damage() { return recorder_.largest_damage(); }

 private:
  double energy() const { return stepper_.energies().elastic + stepper_.energies().cohesive; }

  LoadPoint trial_point() {
    const BulkState& trial = stepper_.trial();
    LoadPoint point{trial.load_parameter, stepper_.trial_load(), stepper_.trial_energy()};
    if (until_.delaminated_length > 0)
      point.delaminated_length = recorder_.delaminated_length(trial);
    return point;
  }

  void accept(const LoadPoint& point) {
    stepper_.accept([&](const BulkState& state, double energy) { peaks_.note(state, energy); });
    control_.accept(point);
    if (history_.has_broken) return;
    for (double damage : largest_damage()) history_.has_broken |= damage >= broken_damage;
    if (!history_.has_broken) history_.unbroken_load = std::max(history_.unbroken_load, point.load);
  }

  Step record() {
    Step step = recorder_.record();
    step.displacement = stepper_.state().load_parameter - origin_;
    step.work = control_.work();
    return step;
  }

  Until until_;
  Stepper& stepper_;
  PeakSearch& peaks_;
  LoadHistory& history_;
  double origin_;
  StepRecorder recorder_;
  IncrementControl control_;
};

// Whether a little more displacement would bring a snap. Moves the stepper.
bool snaps_just_beyond(Stepper& stepper, double origin, double peak) {
  const double load = stepper.state().reaction;
  if (load < small_load * peak) return false;
  const double target = origin + (1 + near_end) * (stepper.state().load_parameter - origin);
  const double least = (1 + near_end) * (1 - notable_snap) * load;
  try {
    return !stepper.advance_to(
               target, [](const BulkState&, double) {}, least) ||
           stepper.state().reaction < least;
  } catch (const SolverError&) {
    return false;  // Beyond the loading, this says nothing about the results.
  }
}

// Returns the way back to the largest displacement, if it is wanted.
Snapshot load_by_steps(const Discretization& problem, const HistoryOptions& options,
                       Stepper& stepper, Loading& loading, LoadHistory& history,
                       const StepSink& add_step) {
  const Vector& displacements = problem.model.displacements;
  const std::size_t farthest =
      std::max_element(displacements.begin(), displacements.end()) - displacements.begin();
  Snapshot at_farthest;
  for (std::size_t step = 0; step < displacements.size() && !history.until_met; ++step) {
    const auto place = [&] {
      std::ostringstream text;
      text << "load step " << step << " of " << displacements.size() - 1 << " (displacement "
           << displacements[step] << ")";
      return text.str();
    };
    Step last;
    naming_the_place(std::ref(place), [&] { last = loading.advance_to(displacements[step]); });
    history.until_met = loading.control().is_finished();
    if (options.look_beyond && step == farthest && !history.until_met)
      at_farthest = stepper.snapshot();
    add_step(std::move(last), history.until_met || step + 1 == displacements.size());
  }
  return at_farthest;
}

void load_cyclically(const Discretization& problem, const HistoryOptions& options, Stepper& stepper,
                     Loading& loading, LoadHistory& history, const StepSink& add_step) {
  const double force = problem.model.cycling->force;
  Step last = loading.advance_to(0);
  last.crack_growth = last.delaminated_length = 0;
  add_step(last, false);
  const auto advance = [&](double displacement) {
    if (!loading.control().is_finished()) last = loading.advance_to(displacement);
    return loading.control().is_finished() ? force : last.reaction;
  };
  naming_the_place([] { return "in the first cycle"; },
                   [&] {
                     if (force == 0)
                       history.has_failed = advance(problem.model.displacements.back()) == 0 &&
                                            !loading.control().is_finished();
                     else
                       history.has_failed = !reach_load(force, stepper.first_increment(), advance);
                   });
  history.until_met = loading.control().is_finished();
  if (history.until_met || history.has_failed) return add_step(last, true);
  naming_the_place([] { return "in fatigue"; },
                   [&] { grow_in_fatigue(problem, options, stepper, last, history, add_step); });
}

}  // namespace

LoadHistory solve_load_history(const Discretization& problem, const HistoryOptions& options) {
  const Vector& displacements = problem.model.displacements;
  Stepper stepper(problem, problem.space.layout().laws, options.interrupt_check, options.monitor);
  naming_the_place([] { return "before the first load step"; }, [&] { stepper.come_to_rest(); });
  if (options.monitor) options.monitor->start(stepper.specimen(), stepper.state());
  PeakSearch peaks(stepper, options.monitor, problem.model.is_proportional());
  LoadHistory history;
  Loading loading(problem, options, stepper, peaks, history);
  history.steps.reserve(displacements.size());
  const double origin = stepper.state().load_parameter;
  const StepSink add_step = [&](Step step, bool is_last) {
    if (options.monitor) options.monitor->end_step(is_last);
    if (options.on_step)
      options.on_step(std::exchange(step.bulk, BulkState()), std::exchange(step.damage, {}));
    history.steps.push_back(std::move(step));
  };
  Snapshot at_farthest;
  if (problem.model.cycling)
    load_cyclically(problem, options, stepper, loading, history, add_step);
  else
    at_farthest = load_by_steps(problem, options, stepper, loading, history, add_step);
  history.excessive_strain = stepper.excessive_strain();
  history.stiffness = loading.control().stiffness();
  history.largest_damage = loading.largest_damage();
  // What the dead loads have stored before the first step is no part of the test.
  if (const Step at_rest = history.steps.front(); !problem.model.is_cooled())
    for (Step& step : history.steps)
      step.elastic_energy -=
          at_rest.elastic_energy + at_rest.cohesive_energy - at_rest.dissipated_energy;
  history.steps.front().reaction = 0;
  if (options.between_steps)
    naming_the_place([] { return "between the load steps, near a peak"; }, [&] { peaks.refine(); });
  if (options.monitor) options.monitor->catch_up();
  history.peak = peaks.peak();
  history.onset = peaks.onset();
  history.effort = stepper.effort();
  if (at_farthest) {
    at_farthest();
    history.snap_near_end = loading.control().snapped_near_end() ||
                            snaps_just_beyond(stepper, origin, history.peak.load);
  }
  return history;
}

}  // namespace delamx

#include "solver/load_history.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "errors.hpp"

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

// Finds the drive at which the dead loads alone act, by the secant method.
void come_to_rest(Stepper& stepper) {
  const auto load_at = [&](double drive) {
    stepper.advance_to(drive, [](const BulkState&, double) {});
    return stepper.state().reaction;
  };
  double before = stepper.interface().smallest_critical_opening(), drive = 2 * before;
  double load_before = load_at(before);
  const double held_up = std::abs(load_before);
  for (int attempt = 0; attempt < 30; ++attempt) {
    const double load = load_at(drive), slope = (load - load_before) / (drive - before);
    if (std::abs(load) <= 1e-4 * held_up) return;
    if (!(slope > 0)) break;
    before = drive, load_before = load;
    drive = std::max(drive - load / slope, 0.1 * drive);
  }
  throw SolverError("the specimen cannot bear the weight that rests on it");
}

Step record(const Discretization& problem, const Stepper& stepper, Vector& damage) {
  const BulkState& state = stepper.state();
  stepper.interface().damage(state.opening, damage);
  double crack_length = problem.model.specimen.precrack, overlap = 0;
  // The potential energy that the dead loads have lost, which comes back like an elastic one.
  double sunk = 0;
  for (int s = 0; s < state.springs().end; ++s) {
    crack_length += problem.space.springs()[s].advance * damage[s];
    if (problem.space.springs()[s].is_dead_load())
      sunk += state.force[2 * s] * state.opening[2 * s];
    else
      overlap = std::max(overlap, -state.opening[2 * s]);
  }
  return {state.reaction,
          stepper.energies().elastic - sunk,
          stepper.energies().cohesive + sunk,
          stepper.interface().dissipated(state.opening),
          crack_length,
          overlap,
          BulkState(),
          Vector()};
}

}  // namespace

LoadHistory solve_load_history(const Discretization& problem, const HistoryOptions& options) {
  const Vector& displacements = problem.model.displacements;
  Stepper stepper(problem, options.checkpoint);
  const std::vector<Spring>& springs = problem.space.springs();
  if (std::any_of(springs.begin(), springs.end(), std::mem_fn(&Spring::is_dead_load)))
    naming_the_place([] { return "before the first load step"; }, [&] { come_to_rest(stepper); });
  const double origin = stepper.state().drive;
  Summits summits(stepper, options.watcher);
  const Stepper::Listener note = [&](const BulkState& state, double energy) {
    summits.note(state, energy);
  };
  LoadHistory history;
  history.steps.reserve(displacements.size());
  Vector damage(problem.spring_count());
  for (std::size_t step = 0; step < displacements.size(); ++step) {
    const auto place = [&] {
      std::ostringstream text;
      text << "load step " << step << " of " << displacements.size() - 1 << " (displacement "
           << displacements[step] << ")";
      return text.str();
    };
    naming_the_place(std::ref(place),
                     [&] { stepper.advance_to(origin + displacements[step], note); });
    history.steps.push_back(record(problem, stepper, damage));
    if (options.watcher) options.watcher->end_step(stepper.state().drive);
    if (options.on_step) options.on_step(stepper.completed(stepper.state()), damage);
  }
  // What the dead loads have stored before the first step is no part of the test.
  const Step at_rest = history.steps.front();
  for (Step& step : history.steps)
    step.elastic_energy -=
        at_rest.elastic_energy + at_rest.cohesive_energy - at_rest.dissipated_energy;
  history.steps.front().reaction = 0;
  if (options.between_steps)
    naming_the_place([] { return "between the load steps, near a peak"; },
                     [&] { summits.close_in(); });
  history.peak = summits.peak();
  history.onset = summits.onset();
  history.effort = stepper.effort();
  return history;
}

LoadHistory solve_load_history(const Discretization& problem, bool keep_states,
                               const Checkpoint& checkpoint) {
  std::vector<std::pair<BulkState, Vector>> kept;
  HistoryOptions options;
  options.checkpoint = checkpoint;
  if (keep_states)
    options.on_step = [&](const BulkState& state, const Vector& damage) {
      kept.emplace_back(state, damage);
    };
  LoadHistory history = solve_load_history(problem, options);
  for (std::size_t i = 0; i < kept.size(); ++i)
    std::tie(history.steps[i].bulk, history.steps[i].damage) = std::move(kept[i]);
  return history;
}

}  // namespace delamx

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

Step record(const Discretization& problem, const Stepper& stepper, Vector& damage) {
  const BulkState& state = stepper.state();
  stepper.interface().damage(state.opening, damage);
  double crack_length = problem.model.specimen.precrack, overlap = 0;
  for (int s = 0; s < problem.spring_count(); ++s) {
    crack_length += problem.space.springs()[s].advance * damage[s];
    overlap = std::max(overlap, -state.opening[2 * s]);
  }
  return {state.reaction,
          state.reaction == 0 && state.drive != 0 ? 0 : state.energy(),
          stepper.cohesive_energy(),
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
  Summits summits(stepper, options.watcher);
  const Stepper::Listener note = [&](const BulkState& state, double cohesive_energy) {
    summits.note(state, cohesive_energy);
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
    naming_the_place(std::ref(place), [&] { stepper.advance_to(displacements[step], note); });
    history.steps.push_back(record(problem, stepper, damage));
    if (options.on_step) options.on_step(stepper.state(), damage);
  }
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

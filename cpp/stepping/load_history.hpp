#pragma once

#include <optional>
#include <vector>

#include "discretization/assembly.hpp"
#include "stepping/peak_search.hpp"
#include "stepping/step_recorder.hpp"

namespace delamx {

struct LoadHistory {
  std::vector<Step> steps;  // one per displacement of the model, up to where `until` is met
  CurvePoint peak;
  std::optional<CurvePoint> onset;
  double stiffness = 0;
  bool until_met = false;
  bool has_failed = false;      // in fatigue, whether the specimen no longer bears the peak
  bool has_broken = false;      // whether a point of some plane has let go
  double unbroken_load = 0;     // the highest before that
  Vector largest_damage;        // by plane, at the end
  bool snap_near_end = false;   // just before the largest displacement, or just beyond it
  double excessive_strain = 0;  // see Stepper
  Effort effort;
};

struct HistoryOptions {
  // Without it the peak, the onset and the monitor know only the states that the steps pass.
  bool between_steps = true;
  bool look_beyond = false;  // for `snap_near_end`
  bool tips = false;         // whether the steps list them
  InterruptCheck interrupt_check = [] {};
  Monitor* monitor = nullptr;
  // Sees the end of each step, with each point's damage.
  std::function<void(const BulkState&, const Vector& damage)> on_step;
};

using StepSink = std::function<void(Step step, bool is_last)>;

// Throws SolverError, naming the step, if one cannot be made to converge.
LoadHistory solve_load_history(const Discretization& problem, const HistoryOptions& options = {});

}  // namespace delamx

#pragma once

#include <vector>

#include "discretization/assembly.hpp"
#include "solver/minimizer.hpp"

namespace delamx {

// The state at the end of a load step, per unit width.
struct Step {
  double reaction, elastic_energy, cohesive_energy, dissipated_energy, crack_length;
  BulkState bulk;  // these two are empty unless asked for
  Vector damage;
};

struct LoadHistory {
  std::vector<Step> steps;  // one per displacement of the model
  Effort effort;
};

// Throws SolverError, naming the step, if one cannot be made to converge.
LoadHistory solve_load_history(
    const Discretization& problem, bool keep_states, const Checkpoint& checkpoint = [] {});

}  // namespace delamx

// Recovers the displacements everywhere from a state of the interfaces, through kept factors.
#pragma once

#include <vector>

#include "discretization/assembly.hpp"
#include "linalg/elimination_tree.hpp"
#include "solver/bulk_state.hpp"

namespace delamx {

class BulkSolver {
 public:
  // With linear springs of this stiffness, or else of that at rest.
  BulkSolver(const Discretization& problem, std::vector<Tangent> springs);
  explicit BulkSolver(const Discretization& problem);

  // Both give the displacement of every degree of freedom, until the next call.
  const Vector& solve(const Vector& closing, double drive);
  const Vector& displacements(const BulkState& state);

 private:
  const Discretization& problem_;
  std::vector<Tangent> springs_;
  EliminationTree tree_;
  std::vector<std::pair<int, Combination>> followers_;  // the constrained degrees of freedom
  Vector closing_, values_;
};

}  // namespace delamx

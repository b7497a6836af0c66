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

  // All give the displacement of every degree of freedom. Blocks last until the next call.
  Vector solve(const Vector& closing, double drive);
  Vector displacements(const BulkState& state);
  // For at most `block_size` states, in little more time than for one.
  const std::vector<Block>& displacements(const std::vector<const BulkState*>& states);

 private:
  const std::vector<Block>& solve(const Block& drives);

  const Discretization& problem_;
  std::vector<Tangent> springs_;
  EliminationTree tree_;
  std::vector<std::pair<int, Combination>> followers_;  // the constrained degrees of freedom
  std::vector<Block> closing_, values_;
};

}  // namespace delamx

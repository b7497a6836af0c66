// Multifrontal Cholesky factorisation of a sum of elements, which can leave variables
// uneliminated.
#pragma once

#include <functional>
#include <vector>

#include "linalg/kept_factors.hpp"
#include "linalg/placement.hpp"

namespace delamx {

// Adds the listed elements and the results of its two children, if it has any. A list of these
// is in post-order, so the root is last.
struct Merge {
  std::vector<int> elements;
  int left = -1, right = -1;
};

class EliminationTree {
 public:
  using Variables = std::function<const std::vector<int>&(int element)>;
  using Matrices = std::function<const Matrix&(int element)>;

  EliminationTree() = default;
  // `kept` variables are never eliminated. Variables are numbered from 0 to `size`.
  EliminationTree(const std::vector<Merge>& merges, const Variables& variables, int size,
                  const std::vector<int>& kept);

  // The Schur complement on the kept variables, in their order; empty unless the eliminated part is
  // positive definite. Without `keep_factors` only a few fronts are in memory at once.
  Matrix condense(const Matrices& matrices, bool keep_factors);

  KeptFactors& factors() { return factors_; }
  const KeptFactors& factors() const { return factors_; }

 private:
  struct Front {
    Merge merge;
    int parent = -1, pivots = 0;
    std::vector<int> variables;     // pivots first, and all in order of elimination
    Placement in_parent;            // where the others stand in the parent
    std::vector<Placement> places;  // where each element's variables stand
    int factor = -1;                // its number among the kept ones
  };

  std::vector<Front> fronts_;
  KeptFactors factors_;
};

}  // namespace delamx

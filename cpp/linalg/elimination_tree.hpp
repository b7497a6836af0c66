// Multifrontal Cholesky factorisation of a sum of elements, which can leave variables
// uneliminated and can redo just the part that some changed elements affect.
#pragma once

#include <functional>
#include <limits>
#include <vector>

#include "linalg/matrix.hpp"
#include "linalg/placement.hpp"

namespace delamx {

// Adds the listed elements and the results of its two children, if it has any. A list of these
// has children before parents, and the root last.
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

  void mark_changed(int element);
  // Returns false unless the eliminated part is positive definite.
  bool factor(const Matrices& matrices);
  // The same in a fraction of the memory, for a tree that will never be factored again.
  bool factor_once(const Matrices& matrices);
  // The Schur complement on the kept variables, in their order. Keeps no factors, so that only
  // a few fronts are in memory at once; empty unless the eliminated part is positive definite.
  Matrix condense(const Matrices& matrices);

  // x holds the right-hand side on entry. On return it holds the solution, in which the one kept
  // variable has the given value. Returns the force that holds it there.
  double solve(std::vector<double>& x, double kept_value);
  // The same for several right-hand sides at once, without the force. Both the right-hand side and
  // the solution are confined to the variables of the first `elements`, which `clear` sets to zero.
  void solve(std::vector<Block>& x, const Block& kept_value, int elements) const;
  void clear(std::vector<Block>& x, int elements) const;

 private:
  struct Front {
    Merge merge;
    int parent = -1, pivots = 0;
    int first_element = std::numeric_limits<int>::max();  // of all that lie below it
    bool changed = true;
    std::vector<int> variables;     // pivots first, and all in order of elimination
    Placement in_parent;            // where the others stand in the parent
    std::vector<Placement> places;  // where each element's variables stand
    Matrix matrix;
  };

  bool factor_front(Front& front, const Matrices& matrices);

  std::vector<Front> fronts_;
  std::vector<std::pair<int, int>> front_of_element_;  // sorted
  std::vector<double> scratch_;
};

}  // namespace delamx

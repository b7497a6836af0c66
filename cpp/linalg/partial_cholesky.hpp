#pragma once

#include "kernels/kernels.hpp"
#include "linalg/matrix.hpp"

namespace delamx {

// Factors the first `pivots` columns, and leaves the Schur complement in the rest. Returns false
// unless they are positive definite.
inline bool eliminate(Matrix& matrix, int pivots) {
  const int size = matrix.rows(), stride = matrix.stride(), rest = size - pivots;
  if (!kernels().factor(matrix.at(0, 0), stride, size, pivots, 0)) return false;
  if (rest > 0)
    kernels().subtract_gram(matrix.at(pivots, pivots), stride, rest, rest, matrix.at(pivots, 0),
                            stride, pivots, 0);
  return true;
}

}  // namespace delamx

// The failure index of a block of stresses. For kernels/build.cpp alone.
#pragma once

#include "kernels/moves.hpp"
#include "kernels/table.hpp"

namespace delamx {
namespace {

// The fibres break in tension or compression. The matrix between them breaks under the largest
// tension or compression across them, together with the shear along them (Hashin and Rotem, 1973).
// The search needs the index to be convex and of degree one in the stress, as each of these is.
[[gnu::flatten]] void raise_to_failure_index(const double* criterion, const double* stress,
                                             double* __restrict index) {
#pragma omp simd
  for (int k = 0; k < block_size; ++k) {
    const auto share = [&](int i) {
      const double* c = criterion + 4 * i;
      return c[0] * stress[k] + c[1] * stress[block_size + k] + c[2] * stress[2 * block_size + k] +
             c[3];
    };
    const auto squares = [&](int i) { return share(i) * share(i) + share(i + 1) * share(i + 1); };
    const double pull = share(2) + __builtin_sqrt(squares(3));
    const double push = share(5) + __builtin_sqrt(squares(6));
    const double across = larger(larger(pull, push), 0);
    const double matrix = __builtin_sqrt(across * across + squares(8));
    index[k] = larger(larger(index[k], matrix), larger(share(0), share(1)));
  }
}

}  // namespace
}  // namespace delamx

// From double to single precision and back. For kernels/build.cpp alone.
#pragma once

#include "kernels/moves.hpp"

namespace delamx {
namespace {

double largest_entry(int size, const double* x) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (int i = 0; i < size; ++i) largest = larger(largest, __builtin_fabs(x[i]));
  return largest;
}

void round_to_single(int size, const double* x, double factor, float* result) {
  // Products of three such numbers are not yet subnormal, which would be slow.
  constexpr double least = 1e-12;
#pragma omp simd
  for (int i = 0; i < size; ++i) {
    const double scaled = factor * x[i];
    result[i] = static_cast<float>(__builtin_fabs(scaled) < least ? 0 : scaled);
  }
}

void add_single(int size, const float* x, double factor, double* y) {
#pragma omp simd
  for (int i = 0; i < size; ++i) y[i] += factor * x[i];
}

}  // namespace
}  // namespace delamx

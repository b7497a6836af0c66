// The widest vector of the instruction set being compiled. For kernels/build.cpp alone.
#pragma once

namespace delamx {
namespace {

#if defined(__AVX512F__)
constexpr int width = 8, registers = 32;
#elif defined(__AVX2__)
constexpr int width = 4, registers = 16;
#else
constexpr int width = 2, registers = 16;
#endif

using Lanes = double __attribute__((vector_size(8 * width)));
using Index = long;  // a column's offset can exceed an int

inline Lanes load(const double* from) {
  Lanes value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

inline void store(double* to, Lanes value) { __builtin_memcpy(to, &value, sizeof value); }

inline double sum(Lanes value) {
  for (int half = width / 2; half > 0; half /= 2)
    for (int i = 0; i < half; ++i) value[i] += value[i + half];
  return value[0];
}

inline int smaller(int a, int b) { return a < b ? a : b; }

}  // namespace
}  // namespace delamx

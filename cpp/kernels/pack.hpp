// A vector of numbers that a law's potential can take for one. For kernels/laws.cpp alone.
#pragma once

#include "kernels/lanes.hpp"

namespace delamx {
namespace {

using Mask = decltype(Lanes{} < Lanes{});

struct Pack {
  Lanes lanes;

  Pack() = default;
  Pack(double value) : lanes(value - Lanes{}) {}
  explicit Pack(Lanes given) : lanes(given) {}

  Pack& operator+=(const Pack& other) { return lanes += other.lanes, *this; }
  Pack& operator*=(const Pack& other) { return lanes *= other.lanes, *this; }
};

inline Pack operator-(const Pack& a) { return Pack(-a.lanes); }
inline Pack operator+(const Pack& a, const Pack& b) { return Pack(a.lanes + b.lanes); }
inline Pack operator-(const Pack& a, const Pack& b) { return Pack(a.lanes - b.lanes); }
inline Pack operator*(const Pack& a, const Pack& b) { return Pack(a.lanes * b.lanes); }
inline Pack operator/(const Pack& a, const Pack& b) { return Pack(a.lanes / b.lanes); }
inline Mask operator<(const Pack& a, const Pack& b) { return a.lanes < b.lanes; }
inline Mask operator<=(const Pack& a, const Pack& b) { return a.lanes <= b.lanes; }

inline Pack choose(const Mask& condition, const Pack& a, const Pack& b) {
  return Pack(condition ? a.lanes : b.lanes);
}
inline Pack larger(const Pack& a, const Pack& b) { return choose(b < a, a, b); }

inline Pack sqrt(Pack x) {
#pragma omp simd
  for (int i = 0; i < width; ++i) x.lanes[i] = __builtin_sqrt(x.lanes[i]);
  return x;
}

// To rounding, for x clamped to +-150 so that no product overflows or is subnormal.
inline Pack exp(const Pack& given) {
  const Lanes x = -larger(-larger(given, -150), -150).lanes;
  constexpr double shifter = 0x1.8p52, log2e = 1.4426950408889634;
  constexpr double ln2_high = 0x1.62e42fee00000p-1, ln2_low = 0x1.a39ef35793c76p-33;
  const Lanes shifted = x * log2e + shifter, power = shifted - shifter;
  const Lanes rest = x - power * ln2_high - power * ln2_low, square = rest * rest;
  // Taylor's series in two interleaved halves, which the processor runs side by side.
  Lanes even{}, odd{};
  double coefficient = 1 / 6227020800.0;  // 1 / 13!
#pragma GCC unroll 7
  for (int order = 13; order > 0; order -= 2) {
    odd = odd * square + coefficient;
    coefficient *= order;
    even = even * square + coefficient;
    coefficient *= order - 1;
  }
  using Bits = unsigned long long __attribute__((vector_size(sizeof(Lanes))));
  const Bits scale = (reinterpret_cast<Bits>(shifted) + 1023) << 52;
  return Pack((even + rest * odd) * reinterpret_cast<Lanes>(scale));
}

}  // namespace
}  // namespace delamx

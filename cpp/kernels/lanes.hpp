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

template <class Number, int Count>
struct VectorType {
  typedef Number type __attribute__((vector_size(Count * sizeof(Number))));
};
template <class Number>
constexpr int width_of = width * sizeof(double) / sizeof(Number);
template <class Number, int Count = width_of<Number>>
using LanesOf = typename VectorType<Number, Count>::type;

using Lanes = LanesOf<double>;
using Index = long;  // a column's offset can exceed an int

template <class Number>
inline LanesOf<Number> load(const Number* from) {
  LanesOf<Number> value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <class Number>
inline void store(Number* to, LanesOf<Number> value) {
  __builtin_memcpy(to, &value, sizeof value);
}

// Adds the upper half to the lower until `Count` lanes are left.
template <class Number, int Count, int From = width_of<Number>>
inline LanesOf<Number, Count> folded(LanesOf<Number, From> value) {
  if constexpr (From == Count) {
    return value;
  } else {
    LanesOf<Number, From / 2> halves[2];
    __builtin_memcpy(halves, &value, sizeof value);
    return folded<Number, Count, From / 2>(halves[0] + halves[1]);
  }
}

inline double sum(Lanes value) {
  const auto pair = folded<double, 2>(value);
  return pair[0] + pair[1];
}

// Adds the sum of each of four vectors to its total.
template <class Number>
inline void add_four_sums(const LanesOf<Number>* values, Number* totals) {
  if constexpr (width_of<Number> < 4) {
    for (int j = 0; j < 4; ++j) totals[j] += sum(values[j]);
  } else {
    using Four = LanesOf<Number, 4>;
    const auto paired = [&](int j) {
      const Four a = folded<Number, 4>(values[j]), b = folded<Number, 4>(values[j + 1]);
      return Four{a[0], b[0], a[2], b[2]} + Four{a[1], b[1], a[3], b[3]};
    };
    const Four a = paired(0), b = paired(2);
    Four result;
    __builtin_memcpy(&result, totals, sizeof result);
    result += Four{a[0], a[1], b[0], b[1]} + Four{a[2], a[3], b[2], b[3]};
    __builtin_memcpy(totals, &result, sizeof result);
  }
}

inline int smaller(int a, int b) { return a < b ? a : b; }

}  // namespace
}  // namespace delamx

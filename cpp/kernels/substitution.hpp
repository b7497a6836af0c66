// Substitution with the kept factors of an elimination tree. For kernels/build.cpp alone.
//
// The factors of a whole specimen outgrow the nearer caches, so each load asks for one further on.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/table.hpp"

namespace delamx {
namespace {

constexpr int prefetched_bytes = 6144;

template <class Number, int Ahead>
inline Lanes stream(const Number* from) {
  typedef Number Stored __attribute__((vector_size(width * sizeof(Number))));
  Stored value;
  __builtin_memcpy(&value, from, sizeof value);
  __builtin_prefetch(reinterpret_cast<const char*>(from) + Ahead * prefetched_bytes);
  Lanes result;
  for (int i = 0; i < width; ++i) result[i] = value[i];
  return result;
}

template <int Vectors, class Number>
inline void multiply_rows(const Number* a, Index stride, int columns, const double* x, double* y) {
  Lanes total[Vectors] = {};
  for (int j = 0; j < columns; ++j)
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v)
      total[v] += stream<Number, 1>(a + j * stride + v * width) * x[j];
  for (int v = 0; v < Vectors; ++v) store(y + v * width, total[v]);
}

template <class Number>
void substitute_forward(const KeptFronts<Number>& tree, double* x) {
  double *const in = tree.scratch, *const out = in + tree.largest_stride;
  for (const FrontShape* front = tree.fronts; front != tree.fronts + tree.count; ++front) {
    const int* variable = tree.variables + front->first_variable;
    const Number* a = tree.factors + front->first_entry;
    const int pivots = front->pivots, stride = front->stride;
    for (int i = 0; i < pivots; ++i) in[i] = x[variable[i]];
    int i = 0;
    for (; stride - i >= 8 * width; i += 8 * width)
      multiply_rows<8>(a + i, stride, pivots, in, out + i);
    if (stride - i >= 4 * width)
      multiply_rows<4>(a + i, stride, pivots, in, out + i), i += 4 * width;
    if (stride - i == 3 * width) multiply_rows<3>(a + i, stride, pivots, in, out + i);
    if (stride - i == 2 * width) multiply_rows<2>(a + i, stride, pivots, in, out + i);
    if (stride - i == width) multiply_rows<1>(a + i, stride, pivots, in, out + i);
    for (i = 0; i < pivots; ++i) x[variable[i]] = out[i];
    for (; i < front->size; ++i) x[variable[i]] += out[i];
  }
}

template <int Count, class Number>
inline void multiply_columns(const Number* a, Index stride, const double* in, const int* variable,
                             double* x) {
  Lanes total[Count] = {};
  for (int i = 0; i < stride; i += width)
#pragma GCC unroll 4
    for (int j = 0; j < Count; ++j)
      total[j] += stream<Number, -1>(a + j * stride + i) * load(in + i);
  for (int j = 0; j < Count; ++j) x[variable[j]] = sum(total[j]);
}

template <class Number>
void substitute_backward(const KeptFronts<Number>& tree, double* x) {
  double* const in = tree.scratch;
  for (const FrontShape* front = tree.fronts + tree.count; front-- != tree.fronts;) {
    const int* variable = tree.variables + front->first_variable;
    const Number* a = tree.factors + front->first_entry;
    const Index stride = front->stride;
    for (int i = 0; i < stride; i += width) {
      Lanes gathered;
#pragma GCC unroll 8
      for (int k = 0; k < width; ++k) gathered[k] = x[variable[i + k]];
      store(in + i, gathered);
    }
    int j = front->pivots;
    for (; j >= 4; j -= 4)
      multiply_columns<4>(a + (j - 4) * stride, stride, in, variable + j - 4, x);
    if (j >= 2) j -= 2, multiply_columns<2>(a + j * stride, stride, in, variable + j, x);
    if (j == 1) multiply_columns<1>(a, stride, in, variable, x);
  }
}

template <class Number>
constexpr SubstitutionKernels<Number> substitution_kernels{substitute_forward<Number>,
                                                           substitute_backward<Number>};

}  // namespace
}  // namespace delamx

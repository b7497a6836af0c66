// Substitution with a Cholesky factor. For kernels/build.cpp alone.
//
// It takes strips of columns: the triangle on the diagonal, and then whole vectors below it.
#pragma once

#include "kernels/lanes.hpp"

namespace delamx {
namespace {

constexpr int widest_strip = 8;

template <int Count>
inline void forward_strip(const double* l, Index stride, int rows, int first, double* x) {
  const double* columns = l + first * stride;
  double solved[Count];
#pragma GCC unroll 8
  for (int j = 0; j < Count; ++j) {
    double value = x[first + j];
#pragma GCC unroll 8
    for (int p = 0; p < j; ++p) value -= columns[p * stride + first + j] * solved[p];
    // The division need not wait for the value.
    x[first + j] = solved[j] = value * (1 / columns[j * stride + first + j]);
  }
  for (int i = first + Count; i < rows; i += width) {
    Lanes value = load(x + i);
#pragma GCC unroll 8
    for (int j = 0; j < Count; ++j) value -= load(columns + j * stride + i) * solved[j];
    store(x + i, value);
  }
}

void forward(const double* l, int stride, int rows, int columns, double* x) {
  int j = 0;
  for (; j + widest_strip <= columns; j += widest_strip)
    forward_strip<widest_strip>(l, stride, rows, j, x);
  if (columns & 4) forward_strip<4>(l, stride, rows, j, x), j += 4;
  if (columns & 2) forward_strip<2>(l, stride, rows, j, x), j += 2;
  if (columns & 1) forward_strip<1>(l, stride, rows, j, x);
}

template <int Count>
inline void backward_strip(const double* l, Index stride, int rows, int first, double* x) {
  const double* columns = l + first * stride;
  Lanes total[Count] = {};
  // Upwards, as the rows just below the strip are the last to be known.
  const int below = first + Count;
  for (int i = below + (rows - below + width - 1) / width * width - width; i >= below; i -= width)
#pragma GCC unroll 8
    for (int j = 0; j < Count; ++j) total[j] += load(columns + j * stride + i) * load(x + i);
  double solved[Count] = {};
  if constexpr (Count < 4)
    for (int j = 0; j < Count; ++j) solved[j] = sum(total[j]);
  else
    for (int j = 0; j < Count; j += 4) add_four_sums(total + j, solved + j);
#pragma GCC unroll 8
  for (int j = Count - 1; j >= 0; --j) {
    double value = x[first + j] - solved[j];
#pragma GCC unroll 8
    for (int i = Count - 1; i > j; --i) value -= columns[j * stride + first + i] * solved[i];
    solved[j] = value * (1 / columns[j * stride + first + j]);
  }
  for (int j = 0; j < Count; ++j) x[first + j] = solved[j];
}

void backward(const double* l, int stride, int rows, int columns, double* x) {
  int j = columns;
  if (columns & 1) backward_strip<1>(l, stride, rows, j -= 1, x);
  if (columns & 2) backward_strip<2>(l, stride, rows, j -= 2, x);
  if (columns & 4) backward_strip<4>(l, stride, rows, j -= 4, x);
  while (j > 0) backward_strip<widest_strip>(l, stride, rows, j -= widest_strip, x);
}

}  // namespace
}  // namespace delamx

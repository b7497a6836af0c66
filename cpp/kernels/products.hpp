// Matrix-vector work. For kernels/build.cpp alone.
#pragma once

#include "kernels/lanes.hpp"

namespace delamx {
namespace {

constexpr int strip = 4;

// One pass over rows [begin, end) of `Count` columns of A, which adds A weight to y if
// `Direct`, and A' x to totals if `Transposed`.
template <int Count, bool Direct, bool Transposed>
inline void sweep(const double* a, Index stride, int begin, int end, const double* weight,
                  double* y, const double* x, double* totals) {
  double w[Count] = {}, rest[Count] = {};
  Lanes total[Count] = {};
  if (Direct)
    for (int j = 0; j < Count; ++j) w[j] = weight[j];
  int i = begin;
  for (; i + width <= end; i += width) {
    Lanes out = Direct ? load(y + i) : Lanes{};
    const Lanes in = Transposed ? load(x + i) : Lanes{};
#pragma GCC unroll 4
    for (int j = 0; j < Count; ++j) {
      const Lanes entry = load(a + j * stride + i);
      // The columns are too short for the processor to see the next strip coming.
      if (Count > 1) __builtin_prefetch(a + (j + Count) * stride + i, 0, 2);
      if (Direct) out += entry * w[j];
      if (Transposed) total[j] += entry * in;
    }
    if (Direct) store(y + i, out);
  }
  for (; i < end; ++i) {
    double out = 0;
#pragma GCC unroll 4
    for (int j = 0; j < Count; ++j) {
      if (Direct) out += a[j * stride + i] * w[j];
      if (Transposed) rest[j] += a[j * stride + i] * x[i];
    }
    if (Direct) y[i] += out;
  }
  if (Transposed)
    for (int j = 0; j < Count; ++j) totals[j] += sum(total[j]) + rest[j];
}

template <int Count>
inline void forward_strip(const double* l, Index stride, int rows, int first, double* x) {
  double weight[Count];
  for (int j = 0; j < Count; ++j) {
    const double* column = l + (first + j) * stride;
    weight[j] = -(x[first + j] /= column[first + j]);
    for (int i = first + j + 1; i < first + Count; ++i) x[i] += column[i] * weight[j];
  }
  sweep<Count, true, false>(l + first * stride, stride, first + Count, rows, weight, x, nullptr,
                            nullptr);
}

void forward(const double* l, int stride, int rows, int columns, double* x) {
  int j = 0;
  for (; j + strip <= columns; j += strip) forward_strip<strip>(l, stride, rows, j, x);
  for (; j < columns; ++j) forward_strip<1>(l, stride, rows, j, x);
}

template <int Count>
inline void backward_strip(const double* l, Index stride, int rows, int first, double* x) {
  double known[Count] = {};
  sweep<Count, false, true>(l + first * stride, stride, first + Count, rows, nullptr, nullptr, x,
                            known);
  for (int j = Count - 1; j >= 0; --j) {
    const double* column = l + (first + j) * stride;
    for (int i = first + j + 1; i < first + Count; ++i) known[j] += column[i] * x[i];
    x[first + j] = (x[first + j] - known[j]) / column[first + j];
  }
}

void backward(const double* l, int stride, int rows, int columns, double* x) {
  int j = columns;
  for (; j >= strip; j -= strip) backward_strip<strip>(l, stride, rows, j - strip, x);
  for (; j > 0; --j) backward_strip<1>(l, stride, rows, j - 1, x);
}

template <int Vectors>
inline void add_rows(const double* a, Index rows, int columns, const double* x, double* y) {
  Lanes total[Vectors];
  for (int v = 0; v < Vectors; ++v) total[v] = load(y + v * width);
  for (int j = 0; j < columns; ++j)
#pragma GCC unroll 8
    for (int v = 0; v < Vectors; ++v) total[v] += load(a + j * rows + v * width) * x[j];
  for (int v = 0; v < Vectors; ++v) store(y + v * width, total[v]);
}

void add_product(const double* a, int rows, int columns, const double* x, double* y) {
  int i = 0;
  for (; rows - i >= 8 * width; i += 8 * width) add_rows<8>(a + i, rows, columns, x, y + i);
  if (rows - i >= 4 * width) add_rows<4>(a + i, rows, columns, x, y + i), i += 4 * width;
  if (rows - i == 3 * width) add_rows<3>(a + i, rows, columns, x, y + i);
  if (rows - i == 2 * width) add_rows<2>(a + i, rows, columns, x, y + i);
  if (rows - i == width) add_rows<1>(a + i, rows, columns, x, y + i);
}

double dot(int size, const double* x, const double* y) {
  Lanes total[strip] = {};
  int i = 0;
  for (; i + strip * width <= size; i += strip * width)
    for (int j = 0; j < strip; ++j) total[j] += load(x + i + j * width) * load(y + i + j * width);
  double result = sum(total[0] + total[1] + total[2] + total[3]);
  sweep<1, false, true>(x, 0, i, size, nullptr, nullptr, y, &result);
  return result;
}

void add_scaled(int size, const double* x, double factor, const double* y, double* result) {
#pragma omp simd
  for (int i = 0; i < size; ++i) result[i] = x[i] + factor * y[i];
}

}  // namespace
}  // namespace delamx

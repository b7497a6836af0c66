// Matrix-vector work. For kernels/build.cpp alone.
#pragma once

#include "kernels/lanes.hpp"

namespace delamx {
namespace {

constexpr int strip = 4;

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
  for (; i + width <= size; i += width) total[0] += load(x + i) * load(y + i);
  double result = sum(total[0] + total[1] + total[2] + total[3]);
  for (; i < size; ++i) result += x[i] * y[i];
  return result;
}

void add_scaled(int size, const double* x, double factor, const double* y, double* result) {
#pragma omp simd
  for (int i = 0; i < size; ++i) result[i] = x[i] + factor * y[i];
}

}  // namespace
}  // namespace delamx

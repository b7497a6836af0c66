// Signed Cholesky factorisation and its rank update. For kernels/build.cpp alone.
#pragma once

#include "kernels/lanes.hpp"

namespace delamx {
namespace {

// A tile of three vectors by this many columns fills the registers.
constexpr int tile_columns = registers / 4;
constexpr int max_depth = 96;

template <int Vectors>
inline void subtract_tile(double* c, Index c_stride, int columns, const double* l, Index l_stride,
                          const double* packed, int depth) {
  Lanes total[tile_columns][Vectors] = {};
  for (int p = 0; p < depth; ++p) {
    Lanes column[Vectors];
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) column[v] = load(l + p * l_stride + v * width);
#pragma GCC unroll 8
    for (int j = 0; j < tile_columns; ++j)
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) total[j][v] += column[v] * packed[p * tile_columns + j];
  }
#pragma GCC unroll 8
  for (int j = 0; j < tile_columns; ++j) {
    if (j >= columns) break;
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) {
      double* to = c + j * c_stride + v * width;
      store(to, load(to) - total[j][v]);
    }
  }
}

void subtract_gram(double* c, int c_stride, int rows, int columns, const double* l, int l_stride,
                   int depth, int negatives) {
  double packed[max_depth * tile_columns];
  for (int start = 0; start < depth; start += max_depth) {
    const int part = smaller(max_depth, depth - start);
    const double* from = l + Index{start} * l_stride;
    for (int j = 0; j < columns; j += tile_columns) {
      const int count = smaller(tile_columns, columns - j);
      for (int p = 0; p < part; ++p) {
        const double sign = start + p < negatives ? -1 : 1;
        for (int k = 0; k < tile_columns; k += width)
          store(packed + p * tile_columns + k, sign * load(from + Index{p} * l_stride + j + k));
      }
      double* to = c + Index{j} * c_stride;
      int i = j;
      for (; rows - i > 2 * width; i += 3 * width)
        subtract_tile<3>(to + i, c_stride, count, from + i, l_stride, packed, part);
      if (rows - i > width)
        subtract_tile<2>(to + i, c_stride, count, from + i, l_stride, packed, part);
      else if (rows > i)
        subtract_tile<1>(to + i, c_stride, count, from + i, l_stride, packed, part);
    }
  }
}

bool factor(double* a, int stride, int rows, int columns, int negatives) {
  for (int first = 0; first < columns; first += tile_columns) {
    const int count = smaller(tile_columns, columns - first);
    double* panel = a + Index{first} * stride;
    subtract_gram(panel + first, stride, rows - first, count, a + first, stride, first, negatives);
    for (int j = 0; j < count; ++j) {
      const int diagonal = first + j;
      double* column = panel + Index{j} * stride;
      double weight[tile_columns], pivot = column[diagonal];
      for (int p = 0; p < j; ++p) {
        const double entry = panel[Index{p} * stride + diagonal];
        weight[p] = first + p < negatives ? -entry : entry;
        pivot -= weight[p] * entry;
      }
      const double sign = diagonal < negatives ? -1 : 1;
      if (!(sign * pivot > 0)) return false;
      const double scale = sign / __builtin_sqrt(sign * pivot);
      for (int i = diagonal; i < rows; i += width) {
        Lanes value = load(column + i);
        for (int p = 0; p < j; ++p) value -= weight[p] * load(panel + Index{p} * stride + i);
        store(column + i, scale * value);
      }
    }
  }
  return true;
}

}  // namespace
}  // namespace delamx

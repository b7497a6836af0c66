// Products and updates of matrices in panels, as linalg/panels.hpp lays them out. For
// kernels/build.cpp alone.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/table.hpp"

namespace delamx {
namespace {

constexpr int tile_size = tile_rows * panel_columns;

// Where a row's entry in the first column lies, counted from the first row of its panel.
inline Index in_panel(unsigned row) { return Index{row / tile_rows} * tile_size + row % tile_rows; }
inline int first_row(bool symmetric, int column) {
  return symmetric ? column / tile_rows * tile_rows : 0;
}

// One pass over rows [begin, end) of a panel, which adds A weight to y if `Direct`, and A' x to
// totals if `Transposed`. Returns what follows them.
template <bool Direct, bool Transposed>
inline const double* sweep_panel(const double* a, int begin, int end, const double* weight,
                                 double* y, const double* x, double* totals) {
  double w[panel_columns] = {};
  Lanes total[panel_columns] = {};
  if (Direct)
    for (int j = 0; j < panel_columns; ++j) w[j] = weight[j];
  for (int i = begin; i < end; i += tile_rows, a += tile_size)
#pragma GCC unroll 4
    for (int v = 0; v < tile_rows; v += width) {
      Lanes out = Direct ? load(y + i + v) : Lanes{};
      const Lanes in = Transposed ? load(x + i + v) : Lanes{};
#pragma GCC unroll 4
      for (int j = 0; j < panel_columns; ++j) {
        const Lanes entry = load(a + j * tile_rows + v);
        if (Direct) out += entry * w[j];
        if (Transposed) total[j] += entry * in;
      }
      if (Direct) store(y + i + v, out);
    }
  if (Transposed)
    for (int j = 0; j < panel_columns; ++j) totals[j] += sum(total[j]);
  return a;
}

void add_panel_product(const double* a, PanelShape shape, const double* x, double* y) {
  for (int j = 0; j < shape.columns; j += panel_columns) {
    const int begin = first_row(shape.symmetric, j);
    const int below = shape.symmetric ? begin + tile_rows : shape.rows;
    a = sweep_panel<true, false>(a, begin, below, x + j, y, nullptr, nullptr);
    if (shape.symmetric) a = sweep_panel<true, true>(a, below, shape.rows, x + j, y, x, y + j);
  }
}

void add_transposed_panel_product(const double* a, PanelShape shape, const double* x, double* y) {
  for (int j = 0; j < shape.columns; j += panel_columns)
    a = sweep_panel<false, true>(a, 0, shape.rows, nullptr, nullptr, x, y + j);
}

template <int Vectors>
inline void subtract_rows(double* panel, int row, const double* l, Index stride,
                          const double* packed, int depth) {
  Lanes total[panel_columns][Vectors] = {};
  for (int p = 0; p < depth; ++p) {
    Lanes column[Vectors];
#pragma GCC unroll 3
    for (int v = 0; v < Vectors; ++v) column[v] = load(l + p * stride + row + v * width);
#pragma GCC unroll 4
    for (int j = 0; j < panel_columns; ++j)
#pragma GCC unroll 3
      for (int v = 0; v < Vectors; ++v) total[j][v] += column[v] * packed[p * panel_columns + j];
  }
#pragma GCC unroll 3
  for (int v = 0; v < Vectors; ++v) {
    double* to = panel + in_panel(row + v * width);
#pragma GCC unroll 4
    for (int j = 0; j < panel_columns; ++j)
      store(to + j * tile_rows, load(to + j * tile_rows) - total[j][v]);
  }
}

void subtract_from_panels(double* c, PanelShape shape, const double* left, const double* right,
                          int stride, int depth, int negatives) {
  constexpr int most = 96;
  double packed[most * panel_columns];
  for (int j = 0; j < shape.columns; j += panel_columns) {
    const int begin = first_row(shape.symmetric, j), rows = shape.rows - begin;
    for (int start = 0; start < depth; start += most) {
      const int part = smaller(most, depth - start);
      for (int p = 0; p < part; ++p) {
        const double sign = start + p < negatives ? -1 : 1;
        for (int k = 0; k < panel_columns; ++k)
          packed[p * panel_columns + k] = sign * right[Index{start + p} * stride + j + k];
      }
      const double* l = left + Index{start} * stride + begin;
      int i = 0;
      for (; rows - i >= 3 * width; i += 3 * width) subtract_rows<3>(c, i, l, stride, packed, part);
      if (rows - i == 2 * width) subtract_rows<2>(c, i, l, stride, packed, part);
      if (rows - i == width) subtract_rows<1>(c, i, l, stride, packed, part);
    }
    c += Index{rows} * panel_columns;
  }
}

}  // namespace
}  // namespace delamx

// Products and updates of matrices in panels, as linalg/panels.hpp lays them out, in either
// precision. For kernels/build.cpp alone.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/table.hpp"

namespace delamx {
namespace {

static_assert(panel_columns == 4, "for add_four_sums");

template <class Number>
constexpr int tile_size = panel_columns * tile_rows<Number>;

// Where a row's entry in the first column lies, counted from the first row of its panel.
template <class Number>
inline Index in_panel(unsigned row) {
  return Index{row / tile_rows<Number>} * tile_size<Number> + row % tile_rows<Number>;
}
template <class Number>
inline int first_row(bool symmetric, unsigned column) {
  return symmetric ? column / tile_rows<Number> * tile_rows<Number> : 0;
}

// One pass over rows [begin, end) of a panel, which adds A weight to y if `Direct`, and A' x to
// totals if `Transposed`. Returns what follows them.
template <bool Direct, bool Transposed, class Number>
[[gnu::always_inline]] inline const Number* sweep_panel(const Number* a, int begin, int end,
                                                        const Number* weight, Number* y,
                                                        const Number* x, Number* totals) {
  using Vector = LanesOf<Number>;
  Number w[panel_columns] = {};
  Vector total[panel_columns] = {};
  if (Direct)
    for (int j = 0; j < panel_columns; ++j) w[j] = weight[j];
  for (int i = begin; i < end; i += tile_rows<Number>, a += tile_size<Number>)
#pragma GCC unroll 4
    for (int v = 0; v < tile_rows<Number>; v += width_of<Number>) {
      Vector out = Direct ? load(y + i + v) : Vector{};
      const Vector in = Transposed ? load(x + i + v) : Vector{};
#pragma GCC unroll 4
      for (int j = 0; j < panel_columns; ++j) {
        const Vector entry = load(a + j * tile_rows<Number> + v);
        if (Direct) out += entry * w[j];
        if (Transposed) total[j] += entry * in;
      }
      if (Direct) store(y + i + v, out);
    }
  if (Transposed) add_four_sums(total, totals);
  return a;
}

template <class Number>
void add_panel_product(const Number* a, PanelShape shape, const Number* x, Number* y) {
  if (!shape.symmetric) {
    for (int j = 0; j < shape.columns; j += panel_columns)
      a = sweep_panel<true, false, Number>(a, 0, shape.rows, x + j, y, nullptr, nullptr);
    return;
  }
  for (int top = 0; top < shape.columns; top += tile_rows<Number>) {
    // Apart from y, since a vector that is read just after a part of it was written has to wait.
    Number mirrored[tile_rows<Number>] = {};
    const int below = top + tile_rows<Number>;
    for (int j = top; j < smaller(below, shape.columns); j += panel_columns) {
      a = sweep_panel<true, false, Number>(a, top, below, x + j, y, nullptr, nullptr);
      a = sweep_panel<true, true>(a, below, shape.rows, x + j, y, x, mirrored + (j - top));
    }
    for (int i = 0; i < tile_rows<Number>; ++i) y[top + i] += mirrored[i];
  }
}

template <class Number>
void add_transposed_panel_product(const Number* a, PanelShape shape, const Number* x, Number* y) {
  for (int j = 0; j < shape.columns; j += panel_columns)
    a = sweep_panel<false, true, Number>(a, 0, shape.rows, nullptr, nullptr, x, y + j);
}

template <class Number>
void combine_panel_columns(const Number* a, PanelShape shape, int first, double weight,
                           double next_weight, double* result) {
  constexpr int tile = tile_rows<Number>;
  const int top = first_row<Number>(shape.symmetric, first);
  int j = 0;
  for (; j < top; j += panel_columns) {
    const int begin = first_row<Number>(true, j);
    const Number* row = a + in_panel<Number>(first - begin);
    for (int k = 0; k < panel_columns; ++k)
      result[j + k] = weight * row[k * tile] + next_weight * row[k * tile + 1];
    a += Index{shape.rows - begin} * panel_columns;
  }
  const int within = first % panel_columns;
  a += Index{shape.rows - top} * (first - within - j) + within * tile;
  for (int i = top; i < shape.rows; i += tile, a += tile_size<Number>)
#pragma omp simd
    for (int k = 0; k < tile; ++k) result[i + k] = weight * a[k] + next_weight * a[tile + k];
}

template <int Vectors, class Number>
inline void subtract_rows(Number* panel, int row, const Number* l, Index stride,
                          const Number* packed, int depth) {
  constexpr int lanes = width_of<Number>;
  LanesOf<Number> total[panel_columns][Vectors] = {};
  for (int p = 0; p < depth; ++p) {
    LanesOf<Number> column[Vectors];
#pragma GCC unroll 5
    for (int v = 0; v < Vectors; ++v) column[v] = load(l + p * stride + row + v * lanes);
#pragma GCC unroll 4
    for (int j = 0; j < panel_columns; ++j)
#pragma GCC unroll 5
      for (int v = 0; v < Vectors; ++v) total[j][v] += column[v] * packed[p * panel_columns + j];
  }
#pragma GCC unroll 5
  for (int v = 0; v < Vectors; ++v) {
    Number* to = panel + in_panel<Number>(row + v * lanes);
#pragma GCC unroll 4
    for (int j = 0; j < panel_columns; ++j)
      store(to + j * tile_rows<Number>, load(to + j * tile_rows<Number>) - total[j][v]);
  }
}

template <class Number>
void subtract_from_panels(Number* c, PanelShape shape, double factor, const Number* left,
                          const Number* right, int stride, int depth, int negatives) {
  constexpr int most = 96, lanes = width_of<Number>;
  Number packed[most * panel_columns];
  for (int j = 0; j < shape.columns; j += panel_columns) {
    const int begin = first_row<Number>(shape.symmetric, j), rows = shape.rows - begin;
    for (int start = 0; start < depth; start += most) {
      const int part = smaller(most, depth - start);
      for (int p = 0; p < part; ++p) {
        const Number weight = start + p < negatives ? -factor : factor;
        for (int k = 0; k < panel_columns; ++k)
          packed[p * panel_columns + k] = weight * right[Index{start + p} * stride + j + k];
      }
      const Number* l = left + Index{start} * stride + begin;
      int i = 0;
      if constexpr (registers >= 32) {
        for (; rows - i >= 5 * lanes; i += 5 * lanes)
          subtract_rows<5>(c, i, l, stride, packed, part);
        if (rows - i == 4 * lanes) subtract_rows<4>(c, i, l, stride, packed, part), i = rows;
      }
      for (; rows - i >= 3 * lanes; i += 3 * lanes) subtract_rows<3>(c, i, l, stride, packed, part);
      if (rows - i == 2 * lanes) subtract_rows<2>(c, i, l, stride, packed, part);
      if (rows - i == lanes) subtract_rows<1>(c, i, l, stride, packed, part);
    }
    c += Index{rows} * panel_columns;
  }
}

template <class Number>
constexpr PanelKernels<Number> panel_kernels{
    add_panel_product<Number>, add_transposed_panel_product<Number>, combine_panel_columns<Number>,
    subtract_from_panels<Number>};

}  // namespace
}  // namespace delamx

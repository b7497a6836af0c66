#include "linalg/panels.hpp"

#include <limits>

namespace delamx {

namespace {

template <class Number>
int top_of(const PanelShape& shape, int column) {
  return shape.symmetric ? column / tile_rows<Number> * tile_rows<Number> : 0;
}

template <class Number>
std::size_t size_of(const PanelShape& shape) {
  std::size_t size = 0;
  for (int j = 0; j < shape.columns; j += panel_columns)
    size += panel_columns * (shape.rows - top_of<Number>(shape, j));
  return size;
}

double unit_for(double largest) { return std::max(largest, std::numeric_limits<double>::min()); }

// Until the next call.
float* scratch(std::size_t size) {
  thread_local std::vector<float, CacheAligned<float>> room;
  if (size > room.size()) room.resize(size);
  return room.data();
}

}  // namespace

Panels::Panels(const Matrix& whole, int first_row, int rows, int columns, const Kernels& build)
    : Panels(
          build, rows,
          {rounded_up(rows, tile_rows<double>), rounded_up(columns, panel_columns), first_row == 0},
          0) {
  constexpr int tile = tile_rows<double>;
  entries_.assign(size_of<double>(shape_), 0.0);
  double* panel = entries_.data();
  for (int j = 0; j < columns; ++j) {
    const int top = top_of<double>(shape_, j);
    double* to = panel + j % panel_columns * tile;
    for (int i = top; i < rows; i += tile, to += tile * panel_columns)
      if (first_row + i >= j && i + tile <= rows)
        std::memcpy(to, whole.at(first_row + i, j), tile * sizeof(double));
      else
        for (int k = 0; k < std::min(tile, rows - i); ++k)
          to[k] = whole.symmetric(first_row + i + k, j);
    if ((j + 1) % panel_columns == 0) panel += panel_columns * (shape_.rows - top);
  }
}

Panels Panels::rounded() const {
  constexpr int tile = tile_rows<float>;
  Panels copy(*build_, rows_, {padded(rows_), shape_.columns, shape_.symmetric},
              unit_for(build_->largest_entry(entries_.size(), entries_.data())));
  const int rows = copy.shape_.rows;
  copy.rounded_.resize(size_of<float>(copy.shape_));
  std::vector<double> column(rows, 0.0);
  float *const single = scratch(rows), *panel = copy.rounded_.data();
  for (int j = 0; j < shape_.columns; ++j) {
    const int top = top_of<float>(shape_, j);
    combine_columns(j - j % 2, {1.0 - j % 2, 1.0 * (j % 2)}, column.data());
    build_->round_to_single(rows - top, column.data() + top, 1 / copy.unit_, single);
    for (int i = 0; i < rows - top; i += tile)
      std::memcpy(panel + i * panel_columns + j % panel_columns * tile, single + i,
                  tile * sizeof(float));
    if ((j + 1) % panel_columns == 0) panel += panel_columns * (rows - top);
  }
  return copy;
}

void Panels::combine_columns(int first, const std::array<double, 2>& weights,
                             double* result) const {
  const auto [a, b] = weights;
  if (is_rounded())
    build_->in_single.combine_columns(rounded_.data(), shape_, first, a * unit_, b * unit_, result);
  else
    build_->in_double.combine_columns(entries_.data(), shape_, first, a, b, result);
}

void Panels::add_rounded_product(PanelKernels<float>::Product product, int inputs, int outputs,
                                 const double* x, double* y) const {
  float *const in = scratch(padded(inputs) + outputs), *const out = in + padded(inputs);
  const double unit = unit_for(build_->largest_entry(inputs, x));
  build_->round_to_single(inputs, x, 1 / unit, in);
  std::fill_n(out, outputs, 0.0f);
  product(rounded_.data(), shape_, in, out);
  build_->add_single(outputs, out, unit * unit_, y);
}

void Panels::add_product(const double* x, double* y) const {
  if (!is_rounded()) return build_->in_double.add_product(entries_.data(), shape_, x, y);
  add_rounded_product(build_->in_single.add_product, padded(shape_.columns), shape_.rows, x, y);
}

void Panels::add_transposed_product(const double* x, double* y) const {
  if (!is_rounded()) return build_->in_double.add_transposed_product(entries_.data(), shape_, x, y);
  add_rounded_product(build_->in_single.add_transposed_product, shape_.rows, shape_.columns, x, y);
}

void Panels::subtract(const Matrix& factor, int left, int right, int depth, int negatives) {
  if (!is_rounded())
    return build_->in_double.subtract(entries_.data(), shape_, 1, factor.at(left, 0),
                                      factor.at(right, 0), factor.stride(), depth, negatives);
  // An odd number of cache lines, as in a Matrix.
  const int stride = padded(std::max(shape_.rows, shape_.columns)) | tile_rows<float>;
  const std::size_t size = static_cast<std::size_t>(stride) * depth;
  const auto round = [&](int first, int rows, float* to) {
    double largest = 0;
    for (int p = 0; p < depth; ++p)
      largest = std::max(largest, build_->largest_entry(rows, factor.at(first, p)));
    const double unit = unit_for(largest);
    for (int p = 0; p < depth; ++p, to += stride) {
      build_->round_to_single(rows, factor.at(first, p), 1 / unit, to);
      std::fill(to + rows, to + padded(rows), 0.0f);
    }
    return unit;
  };
  float *const l = scratch(2 * size), *const r = shape_.symmetric ? l : l + size;
  const double left_unit = round(left, rows_, l);
  const double right_unit = shape_.symmetric ? left_unit : round(right, shape_.columns, r);
  build_->in_single.subtract(rounded_.data(), shape_, left_unit * right_unit / unit_, l, r, stride,
                             depth, negatives);
}

}  // namespace delamx

// A dense matrix that products read straight through, at the full speed of the memory.
//
// It is a row of panels, each a few columns wide, and a panel is a stack of small tiles. Of a
// symmetric matrix only the tiles on and below the diagonal are kept. Rows and columns are padded
// with finite numbers, so vectors are too: with zeros where they are read.
//
// Its entries may be rounded to single precision, which halves what a product reads and an update
// computes. Its vectors stay in double precision.
#pragma once

#include "kernels/kernels.hpp"
#include "linalg/matrix.hpp"

namespace delamx {

class Panels {
 public:
  // The room that a vector needs.
  static int padded(int size) { return rounded_up(size, tile_rows<float>); }

  // From `rows` rows of a symmetric matrix, in its first `columns` columns. They are those columns'
  // own rows, or lie below them.
  Panels(const Matrix& whole, int first_row, int rows, int columns,
         const Kernels& build = kernels());

  // A copy in single precision, of a matrix in double precision.
  Panels rounded() const;
  bool is_rounded() const { return unit_ > 0; }

  // Combines columns `first`, which is even, and the next. Writes the padding too.
  void combine_columns(int first, const std::array<double, 2>& weights, double* result) const;
  // y += A x
  void add_product(const double* x, double* y) const;
  // y += A' x, unless it is symmetric.
  void add_transposed_product(const double* x, double* y) const;
  // A -= L S R', with S as in `Kernels::factor`. L and R start at these rows of `factor`.
  void subtract(const Matrix& factor, int left, int right, int depth, int negatives);

 private:
  static int rounded_up(int size, int multiple) {
    return (size + multiple - 1) / multiple * multiple;
  }

  Panels(const Kernels& build, int rows, PanelShape shape, double unit)
      : build_(&build), rows_(rows), shape_(shape), unit_(unit) {}
  void add_rounded_product(PanelKernels<float>::Product product, int inputs, int outputs,
                           const double* x, double* y) const;

  const Kernels* build_;
  int rows_;  // without the padding
  PanelShape shape_;
  std::vector<double, CacheAligned<double>> entries_;
  // In their stead, as multiples of the unit, so that no system of units leaves their range.
  std::vector<float, CacheAligned<float>> rounded_;
  double unit_ = 0;
};

}  // namespace delamx

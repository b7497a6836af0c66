#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstring>
#include <new>
#include <vector>

#include "kernels/table.hpp"

namespace delamx {

template <class T>
struct CacheAligned {
  using value_type = T;
  static constexpr std::align_val_t alignment{64};

  CacheAligned() = default;
  template <class U>
  CacheAligned(const CacheAligned<U>&) {}
  T* allocate(std::size_t n) { return static_cast<T*>(::operator new(n * sizeof(T), alignment)); }
  void deallocate(T* p, std::size_t) { ::operator delete(p, alignment); }
  // Growing leaves the entries unset, for `reset` to clear at once.
  void construct(T*) {}
  void construct(T* p, const T& value) { *p = value; }
  bool operator==(const CacheAligned&) const { return true; }
  bool operator!=(const CacheAligned&) const { return false; }
};

// A dense matrix laid out as the kernels need it.
class Matrix {
 public:
  Matrix() = default;
  Matrix(int rows, int columns) { reset(rows, columns); }

  // All zeros; allocates only to grow.
  void reset(int rows, int columns) {
    rows_ = rows;
    stride_ = stride_for(rows);
    const std::size_t size = static_cast<std::size_t>(stride_) * columns;
    entries_.clear();
    entries_.resize(size);
    if (size > 0) std::memset(entries_.data(), 0, size * sizeof(double));
  }

  // With any finite entries, which is all that the kernels ask of those that they only scribble on.
  void reshape(int rows, int columns) {
    if (static_cast<std::size_t>(stride_for(rows)) * columns > entries_.size())
      return reset(rows, columns);
    rows_ = rows, stride_ = stride_for(rows);
  }

  // A square matrix with zeros in its lower triangle, and wherever the kernels reach beside it.
  void clear_lower(int size) {
    reshape(size, size);
    for (int j = 0; j < size; ++j) {
      const int first = j / 8 * 8;
      std::memset(at(first, j), 0, (stride_ - first) * sizeof(double));
    }
  }

  int rows() const { return rows_; }
  int stride() const { return stride_; }
  double* at(int row, int column) { return entries_.data() + offset(row, column); }
  const double* at(int row, int column) const { return entries_.data() + offset(row, column); }
  double& operator()(int row, int column) { return *at(row, column); }
  double operator()(int row, int column) const { return *at(row, column); }
  // An entry of a symmetric matrix, which is stored in the lower triangle.
  double& symmetric(int i, int j) { return *at(std::max(i, j), std::min(i, j)); }
  double symmetric(int i, int j) const { return *at(std::max(i, j), std::min(i, j)); }

 private:
  // An odd number of cache lines keeps a row from falling into one cache set.
  static int stride_for(int rows) { return ((rows + row_padding + 7) / 8 | 1) * 8; }
  std::size_t offset(int row, int column) const {
    return static_cast<std::size_t>(column) * stride_ + row;
  }

  int rows_ = 0, stride_ = 0;
  std::vector<double, CacheAligned<double>> entries_;
};

// One entry of several vectors.
using Block = std::array<double, block_size>;

}  // namespace delamx

#include "linalg/kept_factors.hpp"

#include <algorithm>

#include "kernels/kernels.hpp"

namespace delamx {

namespace {

double* scratch(std::size_t size) {
  thread_local std::vector<double, CacheAligned<double>> entries;
  if (entries.size() < size) entries.resize(size);
  return entries.data();
}

}  // namespace

int KeptFactors::add_front(const std::vector<int>& variables, int pivots) {
  const int size = static_cast<int>(variables.size()), stride = (size + 7) / 8 * 8;
  fronts_.push_back({entry_count_, static_cast<int>(variables_.size()), pivots, size, stride});
  variables_.insert(variables_.end(), variables.begin(), variables.end());
  // The rows of the padding are zero, so any variable will do.
  variables_.insert(variables_.end(), stride - size, variables.front());
  entry_count_ += static_cast<long>(stride) * pivots;
  largest_stride_ = std::max(largest_stride_, stride);
  return static_cast<int>(fronts_.size()) - 1;
}

void KeptFactors::keep(int front, const Matrix& factored) {
  const auto [first_entry, first_variable, pivots, size, stride] = fronts_[front];
  const std::size_t count = static_cast<std::size_t>(stride) * pivots;
  is_rounded_ ? rounded_.resize(entry_count_) : exact_.resize(entry_count_);
  double* const entries = is_rounded_ ? scratch(count) : &exact_[first_entry];
  for (int j = pivots - 1; j >= 0; --j) {
    double* column = entries + static_cast<std::size_t>(j) * stride;
    std::fill_n(column, stride, 0.0);
    column[j] = -1;
    std::copy_n(factored.at(pivots, j), size - pivots, column + pivots);
    kernels().add_product(column + stride, stride, pivots - j - 1, factored.at(j + 1, j), column);
    const double scale = -1 / factored(j, j);
    for (int i = 0; i < stride; ++i) column[i] *= scale;
  }
  if (is_rounded_) std::copy_n(entries, count, &rounded_[first_entry]);
}

template <class Number>
KeptFronts<Number> KeptFactors::arrays(const Entries<Number>& factors) const {
  return {static_cast<int>(fronts_.size()),
          fronts_.data(),
          variables_.data(),
          factors.data(),
          largest_stride_,
          scratch(2 * largest_stride_)};
}

void KeptFactors::forward(double* x) const {
  if (is_rounded_) return kernels().with_rounded.forward(arrays(rounded_), x);
  kernels().with_exact.forward(arrays(exact_), x);
}

void KeptFactors::backward(double* x) const {
  if (is_rounded_) return kernels().with_rounded.backward(arrays(rounded_), x);
  kernels().with_exact.backward(arrays(exact_), x);
}

void KeptFactors::backward(Block* x) const {
  Entries<Block> blocks(2 * largest_stride_);
  Block *const in = blocks.data(), *const out = in + largest_stride_;
  for (auto front = fronts_.rbegin(); front != fronts_.rend(); ++front) {
    const int* variable = &variables_[front->first_variable];
    for (int i = 0; i < front->size; ++i) in[i] = x[variable[i]];
    std::fill_n(out, front->pivots, Block{});
    kernels().add_block_product(&exact_.at(front->first_entry), front->stride, 1, front->pivots,
                                front->size, 1, in->data(), out->data());
    for (int i = 0; i < front->pivots; ++i) x[variable[i]] = out[i];
  }
}

}  // namespace delamx

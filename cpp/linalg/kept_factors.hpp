// The factors of an elimination tree's fronts, laid out for substitution.
//
// For a front whose Cholesky factor is L1 above L2, it keeps inverse(L1) above -L2 inverse(L1). A
// substitution is then one product, in which no entry waits for another.
#pragma once

#include <vector>

#include "linalg/matrix.hpp"

namespace delamx {

class KeptFactors {
 public:
  // The next front, with its pivots first. Returns its number.
  int add_front(const std::vector<int>& variables, int pivots);
  // Factors are kept in single precision from now on. That halves what a substitution reads, and
  // is enough for one whose error an iteration corrects.
  void round() { is_rounded_ = true; }
  void keep(int front, const Matrix& factored);

  // Going forward turns a right-hand side into the condensed one on the uneliminated variables.
  // Given their values, going backward then finds the others.
  void forward(double* x) const;
  void backward(double* x) const;
  // Not with rounded factors.
  void backward(Block* x) const;

 private:
  template <class Number>
  using Entries = std::vector<Number, CacheAligned<Number>>;

  template <class Number>
  KeptFronts<Number> arrays(const Entries<Number>& factors) const;

  std::vector<FrontShape> fronts_;
  std::vector<int> variables_;
  Entries<double> exact_;
  Entries<float> rounded_;
  long entry_count_ = 0;
  int largest_stride_ = 0;
  bool is_rounded_ = false;
};

}  // namespace delamx

// Where the rows of a small symmetric matrix stand in a larger one.
#pragma once

#include <vector>

#include "linalg/matrix.hpp"

namespace delamx {

class Placement {
 public:
  Placement() = default;
  explicit Placement(std::vector<int> places);

  // Adds the part of `from` that follows its first `skipped` rows and columns.
  void add(const Matrix& from, int skipped, Matrix& sum) const;

 private:
  std::vector<int> places_;
  std::vector<Run> runs_;  // of consecutive places, if they are long enough to pay
  bool is_sorted_ = false;
};

}  // namespace delamx

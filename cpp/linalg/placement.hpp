// Where the rows of a small symmetric matrix stand in a larger one.
#pragma once

#include <algorithm>
#include <vector>

#include "linalg/matrix.hpp"

namespace delamx {

class Placement {
 public:
  Placement() = default;
  explicit Placement(std::vector<int> places) : places_(std::move(places)) {
    const int size = static_cast<int>(places_.size());
    for (int i = 1; i <= size; ++i)
      if (i == size || places_[i] != places_[i - 1] + 1) run_ends_.push_back(i);
    if (shortest_run * run_ends_.size() > places_.size()) run_ends_.clear();
  }

  // Adds the part of `from` that follows its first `skipped` rows and columns.
  void add(const Matrix& from, int skipped, Matrix& sum) const {
    const int size = static_cast<int>(places_.size());
    const int* place = places_.data();
    for (int j = 0; j < size; ++j) {
      const double* __restrict column = from.at(skipped, skipped + j);
      if (run_ends_.empty())
        for (int i = j; i < size; ++i) sum.symmetric(place[i], place[j]) += column[i];
      int begin = j;
      for (int end : run_ends_) {
        if (end <= begin) continue;
        const long stride = sum.stride();
        double* __restrict to = &sum.symmetric(place[begin], place[j]);
        if (place[begin] >= place[j])
          for (int i = 0; i < end - begin; ++i) to[i] += column[begin + i];
        else
          for (int i = 0; i < end - begin; ++i) to[i * stride] += column[begin + i];
        begin = end;
      }
    }
  }

 private:
  static constexpr std::size_t shortest_run = 6;  // on average, for runs to pay

  std::vector<int> places_;
  std::vector<int> run_ends_;  // of consecutive places
};

}  // namespace delamx

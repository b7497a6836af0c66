#include "linalg/placement.hpp"

#include <algorithm>

#include "kernels/kernels.hpp"

namespace delamx {

namespace {

constexpr int shortest_run = 6;  // on average

}  // namespace

Placement::Placement(std::vector<int> places)
    : places_(std::move(places)), is_sorted_(std::is_sorted(places_.begin(), places_.end())) {
  const int size = static_cast<int>(places_.size());
  const auto starts_run = [&](int i) { return i == 0 || places_[i] != places_[i - 1] + 1; };
  int count = 0;
  for (int i = 0; i < size; ++i) count += starts_run(i);
  if (shortest_run * count > size) return;
  runs_.reserve(count);
  for (int i = 0; i < size; ++i) {
    if (starts_run(i)) runs_.push_back({i, places_[i], 0});
    ++runs_.back().size;
  }
}

void Placement::add(const Matrix& from, int skipped, Matrix& sum) const {
  if (!runs_.empty())
    return kernels().add_placed(from.at(skipped, skipped), from.stride(), runs_.data(),
                                static_cast<int>(runs_.size()), sum.at(0, 0), sum.stride());
  const int size = static_cast<int>(places_.size());
  const int* place = places_.data();
  for (int j = 0; j < size; ++j) {
    const double* column = from.at(skipped, skipped + j);
    double* to = sum.at(0, place[j]);
    if (is_sorted_)
      for (int i = j; i < size; ++i) to[place[i]] += column[i];
    else
      for (int i = j; i < size; ++i) sum.symmetric(place[i], place[j]) += column[i];
  }
}

}  // namespace delamx

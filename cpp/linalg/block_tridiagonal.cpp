#include "linalg/block_tridiagonal.hpp"

#include <algorithm>
#include <numeric>

#include "kernels/kernels.hpp"
#include "linalg/partial_cholesky.hpp"

namespace delamx {

BlockTridiagonal::BlockTridiagonal(int elements, const Variables& variables, int size)
    : right_begin_(elements) {
  std::vector<Range> spans(size);
  for (int e = 0; e < elements; ++e)
    for (int v : variables(e)) spans[v] = spans[v].joined({e, e + 1});
  Pattern pattern;
  pattern.lines.resize(elements + 1);
  for (int v = 1; v < size; ++v)
    for (int line = spans[v].begin + 1; line < spans[v].end; ++line)
      pattern.lines[line].push_back(v);
  for (std::vector<int>& line : pattern.lines) line.push_back(0);

  std::vector<int> place(size);
  const auto placement = [&](std::vector<int> list) {
    for (int& v : list) v = place[v];
    return Placement(std::move(list));
  };
  for (Side side : {left, right}) {
    factors_[side].resize(elements);
    for (int e = 0; e < elements; ++e) {
      const std::vector<int>&inner = pattern.lines[e + (side == left)],
            &outer = pattern.lines[e + (side == right)];
      Front& front = pattern.fronts[side].emplace_back();
      for (int v : variables(e))
        if (v != 0 && e == (side == left ? spans[v].end - 1 : spans[v].begin))
          front.variables.push_back(v);
      std::sort(front.variables.begin(), front.variables.end());
      front.pivots = static_cast<int>(front.variables.size());
      front.variables.insert(front.variables.end(), inner.begin(), inner.end());
      for (std::size_t i = 0; i < front.variables.size(); ++i)
        place[front.variables[i]] = static_cast<int>(i);
      front.element = placement(variables(e));
      front.outer = placement(outer);
      scratch_.resize(std::max(scratch_.size(), front.variables.size() + row_padding));
    }
  }
  pattern_ = std::make_shared<const Pattern>(std::move(pattern));
}

void BlockTridiagonal::mark_changed(int element) {
  left_end_ = std::min(left_end_, element);
  right_begin_ = std::max(right_begin_, element + 1);
  changed_ = changed_.joined({element, element + 1});
  factored_ = false;
}

BlockTridiagonal::Block BlockTridiagonal::remainder(Side side, int element) const {
  return {*factors_[side][element], pattern_->fronts[side][element].pivots};
}

bool BlockTridiagonal::factor_front(Side side, int element, const Matrices& matrices) {
  const Front& front = pattern_->fronts[side][element];
  Matrix& sum = factors_[side][element].overwrite();
  sum.clear_lower(static_cast<int>(front.variables.size()));
  front.element.add(matrices(element), 0, sum);
  if (const int before = side == left ? element - 1 : element + 1;
      before >= 0 && before < count()) {
    const Block outer = remainder(side, before);
    front.outer.add(outer.matrix, outer.skipped, sum);
  }
  return eliminate(sum, front.pivots);
}

bool BlockTridiagonal::factor_twist() {
  const int size = static_cast<int>(pattern_->lines[twist_].size());
  at_twist_.clear_lower(size);
  const auto add = [&](const Block& block) {
    for (int j = 0; j < size; ++j)
      kernels().add_scaled(size - j, at_twist_.at(j, j), 1,
                           block.matrix.at(block.skipped + j, block.skipped + j),
                           at_twist_.at(j, j));
  };
  if (twist_ > 0) add(remainder(left, twist_ - 1));
  if (twist_ < count()) add(remainder(right, twist_));
  return eliminate(at_twist_, size - 1);
}

bool BlockTridiagonal::factor(const Matrices& matrices) {
  if (factored_) return true;
  if (!changed_.empty()) twist_ = (changed_.begin + changed_.end) / 2;
  changed_ = {};
  for (; left_end_ < twist_; ++left_end_)
    if (!factor_front(left, left_end_, matrices)) return false;
  for (; right_begin_ > twist_; --right_begin_)
    if (!factor_front(right, right_begin_ - 1, matrices)) return false;
  return factored_ = factor_twist();
}

void BlockTridiagonal::forward(const Matrix& factor, const std::vector<int>& variables, int pivots,
                               std::vector<double>& x) {
  const int size = factor.rows();
  for (int i = 0; i < size; ++i) scratch_[i] = x[variables[i]];
  std::fill_n(scratch_.begin() + size, row_padding, 0.0);
  kernels().forward(factor.at(0, 0), factor.stride(), size, pivots, scratch_.data());
  for (int i = 0; i < size; ++i) x[variables[i]] = scratch_[i];
}

void BlockTridiagonal::backward(const Matrix& factor, const std::vector<int>& variables, int pivots,
                                bool loaded, std::vector<double>& x) {
  const int size = factor.rows(), first = loaded ? 0 : pivots;
  std::fill_n(scratch_.begin(), first, 0.0);
  for (int i = first; i < size; ++i) scratch_[i] = x[variables[i]];
  std::fill_n(scratch_.begin() + size, row_padding, 0.0);
  kernels().backward(factor.at(0, 0), factor.stride(), size, pivots, scratch_.data());
  for (int i = 0; i < pivots; ++i) x[variables[i]] = scratch_[i];
}

void BlockTridiagonal::clear(std::vector<double>& x, Range loaded) const {
  const auto clear_pivots = [&](const Front& front) {
    for (int i = 0; i < front.pivots; ++i) x[front.variables[i]] = 0;
  };
  for (int e = loaded.begin; e < twist_; ++e) clear_pivots(pattern_->fronts[left][e]);
  for (int e = twist_; e < loaded.end; ++e) clear_pivots(pattern_->fronts[right][e]);
  for (int v : pattern_->lines[twist_]) x[v] = 0;
}

double BlockTridiagonal::solve(std::vector<double>& x, double kept_value, Range loaded,
                               Range wanted) {
  const auto inwards = [&](Side side, int e) {
    const Front& front = pattern_->fronts[side][e];
    forward(*factors_[side][e], front.variables, front.pivots, x);
  };
  const auto outwards = [&](Side side, int e, bool carries_load) {
    const Front& front = pattern_->fronts[side][e];
    backward(*factors_[side][e], front.variables, front.pivots, carries_load, x);
  };
  for (int e = loaded.begin; e < twist_; ++e) inwards(left, e);
  for (int e = loaded.end - 1; e >= twist_; --e) inwards(right, e);

  const std::vector<int>& line = pattern_->lines[twist_];
  const int pivots = static_cast<int>(line.size()) - 1;
  forward(at_twist_, line, pivots, x);
  const double force = at_twist_(pivots, pivots) * kept_value - x[0];
  x[0] = kept_value;
  backward(at_twist_, line, pivots, true, x);

  for (int e = twist_ - 1; e >= wanted.begin; --e) outwards(left, e, e >= loaded.begin);
  for (int e = twist_; e < wanted.end; ++e) outwards(right, e, e < loaded.end);
  return force;
}

void BlockTridiagonal::solve_further(std::vector<double>& x, int element) {
  const Front& front = pattern_->fronts[right][element];
  backward(*factors_[right][element], front.variables, front.pivots, false, x);
}

double BlockTridiagonal::energy_from(const std::vector<double>& x, int element) {
  const std::vector<int>& line = pattern_->lines[element];
  const auto [matrix, skipped] = remainder(right, element);
  const int size = static_cast<int>(line.size());
  for (int j = 0; j < size; ++j) scratch_[j] = x[line[j]];
  double energy = 0;
  for (int j = 0; j < size; ++j) {
    const double *column = matrix.at(skipped + j, skipped + j), *values = &scratch_[j];
    energy += *values * (kernels().dot(size - j, column, values) - 0.5 * *column * *values);
  }
  return energy;
}

}  // namespace delamx

#pragma once

#include <algorithm>
#include <array>

namespace delamx {

using Point = std::array<double, 2>;

struct Interval {
  double begin, end;

  double length() const { return end - begin; }
  double at(double local) const { return begin + 0.5 * (local + 1) * length(); }  // -1 to 1
  // Off-centre, since a symmetric arc may touch a line at its very middle.
  double probe() const { return begin + 0.382 * length(); }
  // The common part, whose length is negative if there is none.
  Interval within(const Interval& other) const {
    return {std::max(begin, other.begin), std::min(end, other.end)};
  }
};

struct Box {
  Point low, high;

  Interval span(int axis) const { return {low[axis], high[axis]}; }
  double extent(int axis) const { return high[axis] - low[axis]; }
  double center(int axis) const { return 0.5 * (low[axis] + high[axis]); }
  // The coordinate that runs from -1 to 1 across the box.
  double local(const Point& p, int axis) const {
    return ((p[axis] - low[axis]) - (high[axis] - p[axis])) / extent(axis);
  }
  bool overlaps(const Box& other) const {
    return low[0] <= other.high[0] && other.low[0] <= high[0] && low[1] <= other.high[1] &&
           other.low[1] <= high[1];
  }
  bool contains(const Point& p) const { return overlaps({p, p}); }
};

}  // namespace delamx

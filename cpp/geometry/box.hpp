#pragma once

#include <array>

namespace delamx {

using Point = std::array<double, 2>;

struct Box {
  Point low, high;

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

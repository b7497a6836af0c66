#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "geometry/ellipse.hpp"

namespace delamx {

// Cuts the closed curve at the given parameters. Arcs may run past 2 pi.
inline std::vector<Interval> arcs_between(std::vector<double> cuts) {
  if (cuts.empty()) cuts.push_back(0);
  std::sort(cuts.begin(), cuts.end());
  cuts.push_back(cuts.front() + 2 * pi);
  std::vector<Interval> arcs;
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) arcs.push_back({cuts[i], cuts[i + 1]});
  return arcs;
}

// Calls visit(piece) for equal pieces of the interval, none longer than `longest`.
template <class Visit>
void for_each_piece(const Interval& whole, double longest, Visit visit) {
  const int pieces = std::max(1, static_cast<int>(std::ceil(whole.length() / longest - 1e-9)));
  const double step = whole.length() / pieces;
  for (int i = 0; i < pieces; ++i)
    visit(Interval{whole.begin + i * step, whole.begin + (i + 1) * step});
}

}  // namespace delamx

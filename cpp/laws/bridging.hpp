// Fibres that bridge a crack: a traction on the normal opening alone, which rises steeply to its
// strength, falls linearly while it does its work, and unloads along its secant.
#pragma once

#include <algorithm>

namespace delamx {

struct Bridging {
  double work = 0;
  double onset = 0, end = 0;  // the openings at its strength, and at which the last fibre breaks

  Bridging() = default;
  Bridging(double given_work, double strength, double steep_until) : work(given_work) {
    if (work == 0) return;
    end = 2 * work / strength;
    onset = std::min(steep_until, 0.5 * end);
  }

  // `widest` is the largest opening so far.
  template <class T>
  T potential(const T& n, double widest) const {
    const double reached = std::max(widest, onset);
    if (reached >= end || n >= end) return T(work);
    if (n <= 0) return T(dissipated(widest));
    const double slope = 2 * work / (end * (end - onset));
    if (n <= reached) return dissipated(widest) + 0.5 * slope * (end - reached) / reached * n * n;
    return work - 0.5 * slope * (end - n) * (end - n);
  }

  double dissipated(double widest) const {
    return widest >= end ? work : work * std::max(0.0, widest - onset) / (end - onset);
  }
};

}  // namespace delamx

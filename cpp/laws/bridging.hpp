// Fibres that bridge a crack: a traction on the normal opening alone, which rises steeply to its
// strength, falls linearly while it does its work, and unloads along its secant.
#pragma once

#include <algorithm>

#include "laws/numbers.hpp"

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

  // `widest` is the largest opening so far. Under pressure the fibres are as stiff as when new, so
  // that an intact interface is linear.
  template <class T, class V>
  T potential(const T& n, const V& widest) const {
    const double slope = 2 * work / (end * (end - onset));
    const V reached = choose(V(0) < plain(n), larger(widest, V(onset)), V(onset));
    const V secant = slope * larger(end - reached, V(0)) / reached;
    const T left = where<T>(plain(n) < V(end), V(end) - n, T(V(0)));
    return where<T>(plain(n) <= reached, dissipated(widest) + V(0.5 * secant) * n * n,
                    V(work) - V(0.5 * slope) * left * left);
  }

  template <class V>
  V dissipated(const V& widest) const {
    return choose(widest < V(end), larger(widest - onset, V(0)) * (work / (end - onset)), V(work));
  }
};

}  // namespace delamx

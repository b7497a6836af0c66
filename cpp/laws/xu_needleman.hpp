// The exponential law of Xu and Needleman (1993). It has no memory: a crack that closes heals.
#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>

#include "laws/law.hpp"

namespace delamx {

struct XuNeedleman : Memoryless {
  double normal_work, shear_work, normal_opening, shear_opening, coupling;

  static constexpr const char* name = "xu-needleman";
  static constexpr int points_per_cell = 2;
  static constexpr double gone = 60;  // an exponent that leaves less than rounding
  static XuNeedleman from(const Parameters& p) {
    return {{},
            p.at("normal_work"),
            p.at("shear_work"),
            p.at("normal_opening"),
            p.at("shear_opening"),
            p.at("coupling")};
  }

  template <class T, class V>
  T potential(const T& n, const T& s, const Memory<V>&) const {
    using std::exp;
    const double q = shear_work / normal_work, r = coupling;
    const double pure = normal_work * (1 - q) / (r - 1), mixed = normal_work * (r - q) / (r - 1);
    const T x = V(1 / normal_opening) * n, y = V(1 / shear_opening) * s;
    const T decay = exp(-x), slip = exp(-y * y);
    return V(normal_work) +
           decay * (V(pure) * (V(1 - r) + x) - (V(shear_work) + V(mixed) * x) * slip);
  }

  // What the point would keep if it unloaded along its secant and did not heal.
  double dissipated(double n, double s, const History&) const {
    const double q = shear_work / normal_work, r = coupling, m = (r - q) / (r - 1);
    const double x = std::max(n, 0.0) / normal_opening, y = s / shear_opening;
    if (x > gone) return normal_work;
    const double pure = (1 - q) / (r - 1), slip = std::exp(-std::min(y * y, gone));
    const double stored = pure * (1 - r + x) - (q + m * x) * slip;
    const double normal = (r - x) * pure + (q - m + m * x) * slip;
    const double shear = 2 * y * (q + m * x) * slip;
    return normal_work * (1 + std::exp(-x) * (stored - 0.5 * (normal * x + shear * y)));
  }

  // One less the product of the shares that pure opening and pure sliding would not have spent.
  double damage(double n, double s, const History&) const {
    const double x = std::max(n, 0.0) / normal_opening, slid = std::pow(s / shear_opening, 2);
    if (x + slid > gone) return 1;
    return 1 - (1 + x + 0.5 * x * x) * (1 + slid) * std::exp(-x - slid);
  }

  Openings critical(const History& = {}) const { return {normal_opening, shear_opening}; }
  // At x critical openings, taking it for linear puts the opening out by x^2 of them.
  double linear_until(double tolerance) const { return 0.05 * tolerance * toughness(); }
  double toughness() const { return std::min(normal_work, shear_work); }
  double contact_stiffness() const { return normal_work / (normal_opening * normal_opening); }

  auto parameters() const {
    return std::tie(normal_work, shear_work, normal_opening, shear_opening, coupling);
  }
  bool operator==(const XuNeedleman& other) const { return parameters() == other.parameters(); }
};

}  // namespace delamx

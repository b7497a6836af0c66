// The Xu-Needleman law with r = 0, remembering its largest normal and shear openings. Below
// them each traction follows its secant. Pressure is resisted as by the intact interface, and
// has no effect on shear.
#pragma once

#include <algorithm>
#include <cmath>

#include "laws/xu_needleman.hpp"

namespace delamx {

struct IrreversibleXuNeedleman {
  XuNeedleman envelope;

  static constexpr const char* name = "irreversible-xu-needleman";
  static constexpr int points_per_cell = 2;
  static IrreversibleXuNeedleman from(const Parameters& p) { return {XuNeedleman::from(p)}; }

  struct History {
    double x = 0, y = 0;  // the largest openings so far, in critical openings
    double normal_secant = 1, shear_secant = 1;
  };

  template <class T>
  T potential(const T& n, const T& s, const History& past) const {
    using std::exp;
    const double q = envelope.shear_work / envelope.normal_work;
    const T x = n / envelope.normal_opening, y = s / envelope.shear_opening;
    // The shares of the normal and the shear work that are not yet spent.
    T normal = past.normal_secant * (1 + past.x + 0.5 * past.x * past.x), pressure = 0;
    if (x < 0)
      pressure = 1 - (1 + x) * exp(-x);
    else if (x < past.x)
      normal -= 0.5 * past.normal_secant * x * x;
    else
      normal = (1 + x) * exp(-x);
    T shear = past.shear_secant * (1 + past.y * past.y - y * y);
    if (y * y >= past.y * past.y) shear = exp(-y * y);
    return envelope.normal_work * (1 - normal * (1 - q + q * shear) + pressure);
  }

  History commit(double n, double s, const History& past) const {
    const double x = std::max(past.x, n / envelope.normal_opening);
    const double y = std::max(past.y, std::abs(s) / envelope.shear_opening);
    return {x, y, std::exp(-x), std::exp(-y * y)};
  }

  double dissipated(double, double, const History& past) const { return potential(0.0, 0.0, past); }
  double damage(double, double, const History& past) const {
    return envelope.damage(past.x * envelope.normal_opening, past.y * envelope.shear_opening, {});
  }

  Openings critical(const History& past) const {
    return past.normal_secant < 1e-6 ? unlimited : envelope.critical();
  }
  double toughness() const { return envelope.toughness(); }
  double contact_stiffness() const { return envelope.contact_stiffness(); }
  bool operator==(const IrreversibleXuNeedleman& other) const { return envelope == other.envelope; }
};

}  // namespace delamx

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

  template <class V>
  struct Memory {
    V x = 0, y = 0;  // the largest openings so far, in critical openings
    V normal_secant = 1, shear_secant = 1;
  };
  using History = Memory<double>;

  // The shares of the normal and the shear work that a closed point has not spent.
  template <class V>
  static V normal_left(const Memory<V>& past) {
    return past.normal_secant * (1 + past.x + 0.5 * past.x * past.x);
  }
  template <class V>
  static V shear_left(const Memory<V>& past) {
    return past.shear_secant * (1 + past.y * past.y);
  }

  template <class T, class V>
  T potential(const T& n, const T& s, const Memory<V>& past) const {
    using std::exp;
    const double q = envelope.shear_work / envelope.normal_work;
    const T x = V(1 / envelope.normal_opening) * n, y = V(1 / envelope.shear_opening) * s;
    const T slid = y * y, decay = exp(-x), virgin = (V(1) + x) * decay;
    const auto pressed = plain(x) < V(0);
    const V secant = choose(pressed, V(0), 0.5 * past.normal_secant);
    const T normal = where<T>(plain(x) < past.x, normal_left(past) - secant * x * x, virgin);
    const T shear = where<T>(plain(slid) < past.y * past.y,
                             shear_left(past) - past.shear_secant * slid, exp(-slid));
    const T pressure = where<T>(pressed, V(1) - virgin, T(V(0)));
    return V(envelope.normal_work) * (V(1) - normal * (V(1 - q) + V(q) * shear) + pressure);
  }

  History commit(double n, double s, const History& past) const {
    const double x = std::max(past.x, n / envelope.normal_opening);
    const double y = std::max(past.y, std::abs(s) / envelope.shear_opening);
    if (x == past.x && y == past.y) return past;
    // Underflow is slow.
    const auto decay = [](double exponent) { return exponent > 700 ? 0 : std::exp(-exponent); };
    return {x, y, x == past.x ? past.normal_secant : decay(x),
            y == past.y ? past.shear_secant : decay(y * y)};
  }

  double dissipated(double, double, const History& past) const {
    const double q = envelope.shear_work / envelope.normal_work;
    return envelope.normal_work * (1 - normal_left(past) * (1 - q + q * shear_left(past)));
  }
  double damage(double, double, const History& past) const {
    return 1 - normal_left(past) * shear_left(past);
  }

  Openings critical(const History& past) const {
    return past.normal_secant < 1e-6 ? unlimited : envelope.critical();
  }
  double linear_until(double tolerance) const { return envelope.linear_until(tolerance); }
  double toughness() const { return envelope.toughness(); }
  double contact_stiffness() const { return envelope.contact_stiffness(); }
  bool operator==(const IrreversibleXuNeedleman& other) const { return envelope == other.envelope; }
};

}  // namespace delamx

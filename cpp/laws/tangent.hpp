#pragma once

#include <array>
#include <cmath>

namespace delamx {

// A symmetric 2 x 2 stiffness between the normal and the shear opening.
struct Tangent {
  double nn = 0, ns = 0, ss = 0;

  Tangent operator+(const Tangent& o) const { return {nn + o.nn, ns + o.ns, ss + o.ss}; }
  Tangent operator-(const Tangent& o) const { return {nn - o.nn, ns - o.ns, ss - o.ss}; }
  Tangent operator*(double f) const { return {nn * f, ns * f, ss * f}; }
  std::array<double, 2> operator*(const double* v) const {
    return {nn * v[0] + ns * v[1], ns * v[0] + ss * v[1]};
  }
};

// One eigenvalue of a tangent, with its unit eigenvector.
struct Mode {
  double stiffness;
  std::array<double, 2> direction;

  Tangent tangent() const {
    const auto [n, s] = direction;
    return Tangent{n * n, n * s, s * s} * stiffness;
  }
};

// The larger eigenvalue comes first.
inline std::array<Mode, 2> modes(const Tangent& t) {
  const double mean = 0.5 * (t.nn + t.ss), half = 0.5 * (t.nn - t.ss);
  const double radius = std::sqrt(half * half + t.ns * t.ns);
  double n = half >= 0 ? half + radius : t.ns, s = half >= 0 ? t.ns : radius - half;
  const double length = std::sqrt(n * n + s * s);
  if (length > 0)
    n /= length, s /= length;
  else
    n = 1, s = 0;
  return {Mode{mean + radius, {n, s}}, Mode{mean - radius, {-s, n}}};
}

}  // namespace delamx

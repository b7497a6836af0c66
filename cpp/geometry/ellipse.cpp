#include "geometry/ellipse.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

Ellipse::Ellipse(Point center, std::array<double, 2> radii, double radians)
    : center_(center),
      radii_(radii),
      first_{radii[0] * std::cos(radians), radii[0] * std::sin(radians)},
      second_{-radii[1] * std::sin(radians), radii[1] * std::cos(radians)} {
  for (int axis : {0, 1}) {
    reach_[axis] = std::hypot(first_[axis], second_[axis]);
    phase_[axis] = std::atan2(second_[axis], first_[axis]);
  }
}

Box Ellipse::bounds() const {
  return {{center_[0] - reach_[0], center_[1] - reach_[1]},
          {center_[0] + reach_[0], center_[1] + reach_[1]}};
}

double Ellipse::level_set(const Point& p) const {
  const double x = p[0] - center_[0], y = p[1] - center_[1];
  const double u = (x * first_[0] + y * first_[1]) / (radii_[0] * radii_[0]);
  const double v = (x * second_[0] + y * second_[1]) / (radii_[1] * radii_[1]);
  const double radius = std::hypot(u, v), slope = std::hypot(u / radii_[0], v / radii_[1]);
  return slope > 0 ? (radius - 1) * radius / slope : -std::min(radii_[0], radii_[1]);
}

Point Ellipse::offset(double t) const {
  const double c = std::cos(t), s = std::sin(t);
  return {c * first_[0] + s * second_[0], c * first_[1] + s * second_[1]};
}

Point Ellipse::point(double t) const {
  const Point d = offset(t);
  return {center_[0] + d[0], center_[1] + d[1]};
}

Point Ellipse::velocity(double t) const {
  const double c = std::cos(t), s = std::sin(t);
  return {c * second_[0] - s * first_[0], c * second_[1] - s * first_[1]};
}

void Ellipse::add_crossings(int axis, double value, std::vector<double>& parameters) const {
  const double cosine = (value - center_[axis]) / reach_[axis];
  if (std::abs(cosine) >= 1) return;
  const double half_arc = std::acos(cosine);
  for (double t : {phase_[axis] - half_arc, phase_[axis] + half_arc})
    parameters.push_back(t < 0 ? t + 2 * pi : t);
}

std::optional<Interval> Ellipse::chord(double y) const {
  const double rise = (y - center_[1]) / reach_[1];
  if (std::abs(rise) >= 1) return std::nullopt;
  const double middle =
      center_[0] + rise * (first_[0] * first_[1] + second_[0] * second_[1]) / reach_[1];
  const double half = radii_[0] * radii_[1] / reach_[1] * std::sqrt((1 - rise) * (1 + rise));
  return Interval{middle - half, middle + half};
}

}  // namespace delamx

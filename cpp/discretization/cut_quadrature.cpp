#include "discretization/cut_quadrature.hpp"

#include <algorithm>
#include <numeric>

#include "discretization/basis.hpp"
#include "geometry/arcs.hpp"

namespace delamx {

namespace {

using Row = std::array<double, cut_points>;

std::array<double, cut_points + 1> legendre(double x) {
  std::array<double, cut_points + 1> p{1, x};
  for (int n = 1; n < cut_points; ++n)
    p[n + 1] = ((2 * n + 1) * x * p[n] - n * p[n - 1]) * (1.0 / (n + 1));
  return p;
}

// The integrals of the Legendre polynomials from -1 to x.
Row legendre_integrals(double x) {
  const auto p = legendre(x);
  Row result{x + 1};
  for (int n = 1; n < cut_points; ++n) result[n] = (p[n + 1] - p[n - 1]) * (1.0 / (2 * n + 1));
  return result;
}

// From the integrals of the products of Legendre polynomials.
CutWeights fit(const CutWeights& moments) {
  static const auto weight_per_moment = [] {
    const GaussRule& rule = gauss_rule(cut_points);
    std::array<Row, cut_points> result;
    for (int a = 0; a < cut_points; ++a)
      for (int n = 0; n < cut_points; ++n)
        result[a][n] = (n + 0.5) * legendre(rule.points[a])[n] * rule.weights[a];
    return result;
  }();
  const auto transform_and_transpose = [](const CutWeights& from) {
    CutWeights to{};
    for (int a = 0; a < cut_points; ++a)
      for (int j = 0; j < cut_points; ++j)
        for (int n = 0; n < cut_points; ++n)
          to[a * cut_points + j] += weight_per_moment[a][n] * from[j * cut_points + n];
    return to;
  };
  return transform_and_transpose(transform_and_transpose(moments));
}

}  // namespace

CutWeights strip_weights(const Box& cell, double bottom, double top) {
  const Row below = legendre_integrals(cell.local({0, bottom}, 1));
  const Row above = legendre_integrals(cell.local({0, top}, 1));
  CutWeights moments{};
  for (int j = 0; j < cut_points; ++j) moments[j * cut_points] = 2 * (above[j] - below[j]);
  return fit(moments);
}

// Green's theorem turns each moment into an integral around the whole ellipse, of an integrand
// that is clamped to the strip. No case analysis of the cut is needed, so tangencies are harmless.
CutWeights ellipse_weights(const Box& cell, double bottom, double top, const Ellipse& ellipse) {
  std::vector<double> cuts;
  cuts.reserve(9);
  for (double x : {cell.low[0], cell.high[0]}) ellipse.add_crossings(0, x, cuts);
  for (double y : {bottom, top}) ellipse.add_crossings(1, y, cuts);
  const Point center{cell.local(ellipse.center(), 0), cell.local(ellipse.center(), 1)};
  const Point scale{2 / cell.extent(0), 2 / cell.extent(1)};
  const GaussRule& rule = gauss_rule(10);

  CutWeights moments{};
  for (const Interval& arc : arcs_between(std::move(cuts))) {
    const Point probe = ellipse.point(arc.probe());
    if (probe[1] < bottom || probe[1] > top || probe[0] < cell.low[0]) continue;
    if (probe[0] > cell.high[0]) {
      const auto height = [&](double t) {
        return legendre_integrals(center[1] + scale[1] * ellipse.offset(t)[1]);
      };
      const Row begin = height(arc.begin), end = height(arc.end);
      for (int j = 0; j < cut_points; ++j) moments[j * cut_points] += 2 * (end[j] - begin[j]);
      continue;
    }
    for_each_piece(arc, pi / 6, [&](const Interval& piece) {
      for (std::size_t q = 0; q < rule.points.size(); ++q) {
        const double t = piece.at(rule.points[q]);
        const Point offset = ellipse.offset(t);
        const Row along = legendre_integrals(center[0] + scale[0] * offset[0]);
        const auto across = legendre(center[1] + scale[1] * offset[1]);
        const double rise =
            0.5 * piece.length() * rule.weights[q] * scale[1] * ellipse.velocity(t)[1];
        for (int j = 0; j < cut_points; ++j)
          for (int i = 0; i < cut_points; ++i)
            moments[j * cut_points + i] += along[i] * across[j] * rise;
      }
    });
  }
  return fit(moments);
}

double area_share(const CutWeights& weights) {
  return 0.25 * std::accumulate(weights.begin(), weights.end(), 0.0);
}

}  // namespace delamx

// A subcell's nodal vectors in registers, with a lane for each node. For kernels/subcells.cpp
// alone.
#pragma once

#include "kernels/lanes.hpp"
#include "kernels/subcell_table.hpp"

namespace delamx {
namespace {

constexpr int parts = other_nodes / width;

struct Tensor {
  double xx, xy, yx, yy;

  static Tensor from(const double (&a)[2][2]) { return {a[0][0], a[0][1], a[1][0], a[1][1]}; }
  void put(double (&a)[2][2]) const { a[0][0] = xx, a[0][1] = xy, a[1][0] = yx, a[1][1] = yy; }
  Tensor transposed() const { return {xx, yx, xy, yy}; }
  double trace() const { return xx + yy; }
  double squared() const { return xx * xx + xy * xy + yx * yx + yy * yy; }
};

constexpr Tensor identity{1, 0, 0, 1}, quarter_turn{0, -1, 1, 0};

inline Tensor operator+(const Tensor& a, const Tensor& b) {
  return {a.xx + b.xx, a.xy + b.xy, a.yx + b.yx, a.yy + b.yy};
}
inline Tensor operator*(double factor, const Tensor& a) {
  return {factor * a.xx, factor * a.xy, factor * a.yx, factor * a.yy};
}
inline Tensor operator*(const Tensor& a, const Tensor& b) {
  return {a.xx * b.xx + a.xy * b.yx, a.xx * b.xy + a.xy * b.yy, a.yx * b.xx + a.yy * b.yx,
          a.yx * b.xy + a.yy * b.yy};
}

struct NodalPack {
  Lanes x[parts], y[parts];

  NodalPack() : x{}, y{} {}
  NodalPack(const NodalArray& from) {
    for (int p = 0; p < parts; ++p)
      x[p] = load(from.axis[0] + p * width), y[p] = load(from.axis[1] + p * width);
  }
  void put(NodalArray& to) const {
    for (int p = 0; p < parts; ++p)
      store(to.axis[0] + p * width, x[p]), store(to.axis[1] + p * width, y[p]);
  }
};

inline NodalPack operator+(NodalPack a, const NodalPack& b) {
  for (int p = 0; p < parts; ++p) a.x[p] += b.x[p], a.y[p] += b.y[p];
  return a;
}
inline NodalPack operator-(NodalPack a, const NodalPack& b) {
  for (int p = 0; p < parts; ++p) a.x[p] -= b.x[p], a.y[p] -= b.y[p];
  return a;
}
inline NodalPack operator*(double factor, NodalPack a) {
  for (int p = 0; p < parts; ++p) a.x[p] *= factor, a.y[p] *= factor;
  return a;
}
inline NodalPack operator*(const Tensor& a, const NodalPack& b) {
  NodalPack result;
  for (int p = 0; p < parts; ++p)
    result.x[p] = a.xx * b.x[p] + a.xy * b.y[p], result.y[p] = a.yx * b.x[p] + a.yy * b.y[p];
  return result;
}

// These two sum over the nodes.
inline double inner(const NodalPack& a, const NodalPack& b) {
  Lanes total{};
  for (int p = 0; p < parts; ++p) total += a.x[p] * b.x[p] + a.y[p] * b.y[p];
  return sum(total);
}
inline Tensor outer(const NodalPack& a, const NodalPack& b) {
  Lanes xx{}, xy{}, yx{}, yy{};
  for (int p = 0; p < parts; ++p)
    xx += a.x[p] * b.x[p], xy += a.x[p] * b.y[p], yx += a.y[p] * b.x[p], yy += a.y[p] * b.y[p];
  return {sum(xx), sum(xy), sum(yx), sum(yy)};
}

inline NodalPack times(const NodalArray (&columns)[2][other_nodes], const NodalPack& values) {
  NodalArray factors;
  values.put(factors);
  NodalPack of_x, of_y;
#pragma GCC unroll 8
  for (int i = 0; i < other_nodes; ++i) {
    of_x = of_x + factors.axis[0][i] * NodalPack(columns[0][i]);
    of_y = of_y + factors.axis[1][i] * NodalPack(columns[1][i]);
  }
  return of_x + of_y;
}

inline NodalPack gather(const SubcellLink& link, const double* values) {
  NodalPack result;
#pragma GCC unroll 8
  for (int i = 0; i < other_nodes; ++i) {
    result.x[i / width][i % width] = values[link.dofs[i + 1]];
    result.y[i / width][i % width] = values[link.dofs[i + 1] + 1];
  }
  for (int p = 0; p < parts; ++p)
    result.x[p] -= values[link.dofs[0]], result.y[p] -= values[link.dofs[0] + 1];
  return result;
}

inline void scatter(const SubcellLink& link, const NodalPack& forces, double* sums) {
  NodalArray own;
  forces.put(own);
  double x = 0, y = 0;
#pragma GCC unroll 8
  for (int i = 0; i < other_nodes; ++i) {
    double* to = sums + link.dofs[i + 1];
    to[0] += own.axis[0][i], to[1] += own.axis[1][i];
    x += own.axis[0][i], y += own.axis[1][i];
  }
  sums[link.dofs[0]] -= x, sums[link.dofs[0] + 1] -= y;
}

}  // namespace
}  // namespace delamx

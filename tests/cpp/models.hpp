// Models for the tests and the benchmarks.
#pragma once

#include <cmath>
#include <vector>

#include "model.hpp"

namespace delamx {

inline Elasticity plane_strain(double young, double poisson) {
  const double shear = young / (2 * (1 + poisson));
  const double lame = young * poisson / ((1 + poisson) * (1 - 2 * poisson));
  return {lame + 2 * shear, lame, lame + 2 * shear, shear, lame, lame};
}

constexpr XuNeedleman paper_law{{}, 2.718e-5, 1.166e-5, 1e-4, 1e-4, 0};

inline std::vector<double> ramp(double end, int steps) {
  std::vector<double> displacements;
  for (int step = 0; step <= steps; ++step) displacements.push_back(end * step / steps);
  return displacements;
}

constexpr int lower_arm = 0, upper_arm = 1, first_inclusion = 2;  // if there is one plane

// `rows` coarse rows in each arm. The shift is in cells on the crack plane.
inline MeshSettings even_mesh(double size, double arm, int rows, int levels, int degree,
                              Point shift = {}) {
  const double height = std::ldexp(arm / rows, -levels);
  std::vector<double> lines{-arm};
  for (int i = 1 - rows; i < rows; ++i) lines.push_back(arm * i / rows + shift[1] * height);
  lines.push_back(arm);
  return {size, height, lines, levels, degree, shift[0]};
}

inline MeshSettings beam_mesh(Point shift = {}) { return even_mesh(0.1242, 1.3, 3, 2, 2, shift); }

const Box upper_grip{{-5.5, 0}, {-5.5, 1.3}}, lower_grip{{-5.5, -1.3}, {-5.5, 0}};
const Box far_end{{9.5, -1.3}, {9.5, 1.3}};

// The paper's clamped double cantilever beam, on the mesh that Python chooses by default.
inline Model plain_beam() {
  const Supports pulled_open{
      {{upper_grip, 1, {{0, 1}}}, {lower_grip, 1, {{0, -1}}}, {far_end, 0, {}}, {far_end, 1, {}}}};
  return {{15, 5.5, {{{-1.3, 1.3}, plane_strain(200, 0.3)}}, {{0, paper_law}}, false, pulled_open},
          {},
          ramp(0.1, 100),
          beam_mesh(),
          {}};
}

inline Inclusion hard_inclusion(Point center, double radius, double degrees) {
  return {{center, {radius, 0.15}, degrees * pi / 180}, Filling{plane_strain(400, 0.3), paper_law}};
}

// Six angles, then six radii.
inline Model beam_with_inclusions(const std::array<double, 12>& design) {
  constexpr Point centers[] = {{0.8, 0}, {0.4, 0.4}, {0.4, -0.4},
                               {1.6, 0}, {1.2, 0.4}, {1.2, -0.4}};
  Model model = plain_beam();
  for (double offset : {0.0, 1.6})
    for (int i = 0; i < 6; ++i)
      model.inclusions.push_back(
          hard_inclusion({centers[i][0] + offset, centers[i][1]}, design[6 + i], design[i]));
  return model;
}

}  // namespace delamx

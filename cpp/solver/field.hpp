// Displacements and stresses on triangles that follow the interfaces, for plotting.
#pragma once

#include <array>
#include <vector>

#include "discretization/assembly.hpp"
#include "solver/bulk_state.hpp"

namespace delamx {

// The displacement of every degree of freedom in this state.
Vector displacements(const Discretization& problem, const BulkState& state);

struct Sample {
  Point displacement;
  std::array<double, 4> stress;  // xx, yy, xy, zz
};

Sample sample(const Discretization& problem, const Vector& displacements, const Side& side,
              const Point& position);

// No point is shared between cells or regions.
struct PlotMesh {
  std::vector<Point> points;
  std::vector<Side> sides;  // by point
  std::vector<std::array<int, 3>> triangles;
};

PlotMesh make_plot_mesh(const Discretization& problem);

}  // namespace delamx

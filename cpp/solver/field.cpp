#include "solver/field.hpp"

#include <algorithm>
#include <map>

#include "discretization/basis.hpp"
#include "solver/condensation.hpp"
#include "solver/preconditioner.hpp"

namespace delamx {

namespace {

using Polygon = std::vector<Point>;

// The part of a convex polygon where the level set is negative.
template <class LevelSet>
Polygon clip(const Polygon& polygon, LevelSet level_set) {
  Polygon result;
  for (std::size_t i = 0; i < polygon.size(); ++i) {
    Point a = polygon[i], b = polygon[(i + 1) % polygon.size()];
    const bool inside = level_set(a) < 0;
    if (inside) result.push_back(a);
    if (inside == (level_set(b) < 0)) continue;
    if (!inside) std::swap(a, b);
    for (int halving = 0; halving < 30; ++halving) {
      const Point middle{0.5 * (a[0] + b[0]), 0.5 * (a[1] + b[1])};
      (level_set(middle) < 0 ? a : b) = middle;
    }
    result.push_back(b);
  }
  return result;
}

Polygon clip_to_region(Polygon polygon, const Discretization& problem, const Side& side) {
  const std::vector<Inclusion>& inclusions = problem.model.inclusions;
  if (side.region >= first_inclusion)
    return clip(polygon, [&](const Point& p) {
      return inclusions[side.region - first_inclusion].shape.level_set(p);
    });
  for (int i : problem.space.inclusions_near(side.cell))
    polygon = clip(polygon, [&](const Point& p) { return -inclusions[i].shape.level_set(p); });
  return polygon;
}

void add_patch(const Discretization& problem, const Side& side, bool whole, PlotMesh& mesh) {
  Box box = problem.space.mesh().cells[side.cell].box;
  if (side.region == upper_arm) box.low[1] = std::max(box.low[1], 0.0);
  if (side.region == lower_arm) box.high[1] = std::min(box.high[1], 0.0);
  const int parts = (whole ? 1 : 2) * problem.space.mesh().degree;
  const auto corner = [&](int i, int j) {
    return Point{(box.low[0] * (parts - i) + box.high[0] * i) / parts,
                 (box.low[1] * (parts - j) + box.high[1] * j) / parts};
  };
  std::map<Point, int> known;
  const auto index = [&](const Point& p) {
    const auto [entry, added] = known.emplace(p, static_cast<int>(mesh.points.size()));
    if (added) mesh.points.push_back(p), mesh.sides.push_back(side);
    return entry->second;
  };
  for (int j = 0; j < parts; ++j)
    for (int i = 0; i < parts; ++i)
      for (Polygon polygon : {Polygon{corner(i, j), corner(i + 1, j), corner(i + 1, j + 1)},
                              Polygon{corner(i, j), corner(i + 1, j + 1), corner(i, j + 1)}}) {
        if (!whole) polygon = clip_to_region(polygon, problem, side);
        for (std::size_t k = 2; k < polygon.size(); ++k)
          if (polygon[0] != polygon[k - 1] && polygon[0] != polygon[k] &&
              polygon[k - 1] != polygon[k])
            mesh.triangles.push_back({index(polygon[0]), index(polygon[k - 1]), index(polygon[k])});
      }
}

}  // namespace

Vector displacements(const Discretization& problem, const BulkState& state) {
  const std::vector<Tangent> rest = tangents_at_rest(problem.make_interface());
  Vector closing(state.opening.size());
  closing_forces(rest, state, closing);
  return solve_bulk(problem, rest, closing, state.drive);
}

Sample sample(const Discretization& problem, const Vector& u, const Side& side, const Point& p) {
  const BackgroundMesh& mesh = problem.space.mesh();
  const Box& box = mesh.cells[side.cell].box;
  const Patch& patch = problem.space.patch(side);
  const NodalValues shape = shape_values(mesh.degree, box, p);
  const auto slopes = shape_slopes(mesh.degree, box.local(p, 0), box.local(p, 1));
  Point displacement{};
  double gradient[2][2] = {};
  for (int i = 0; i < mesh.nodes_per_cell(); ++i)
    for (int component : {0, 1}) {
      const double value = u[patch.dofs[i] + component];
      displacement[component] += shape[i] * value;
      for (int axis : {0, 1})
        gradient[component][axis] += 2 / box.extent(axis) * slopes[axis][i] * value;
    }
  return {displacement,
          material_of(problem.model, side.region)
              .stress(gradient[0][0], gradient[1][1], gradient[0][1] + gradient[1][0])};
}

PlotMesh make_plot_mesh(const Discretization& problem) {
  PlotMesh mesh;
  for (int c = 0; c < static_cast<int>(problem.space.mesh().cells.size()); ++c)
    for (const Patch& patch : problem.space.patches(c))
      // The stress in a sliver is not resolved, and the sliver is too thin to see.
      if (area_share(patch.weights) > 1e-4)
        add_patch(problem, {c, patch.region}, patch.whole, mesh);
  return mesh;
}

}  // namespace delamx

#include "stresses/field.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "nonlinear/subcell_frame.hpp"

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
  if (const int own = side.region - problem.model.specimen.first_inclusion(); own >= 0)
    return clip(polygon, [&](const Point& p) { return inclusions[own].shape.level_set(p); });
  for (int i : problem.space.inclusions_near(side.cell))
    polygon = clip(polygon, [&](const Point& p) { return -inclusions[i].shape.level_set(p); });
  return polygon;
}

// A piece of a subcell that lies within one ply.
void add_part(const Discretization& problem, const Side& side, int ply, const Trapezoid& piece,
              PlotMesh& mesh) {
  const Box& box = problem.space.mesh().cells[side.cell].box;
  const bool whole =
      problem.space.subcell(side).whole || problem.space.inclusions_near(side.cell).empty();
  const int divisions = (whole ? 1 : 2) * problem.space.mesh().degree;
  const auto count = [&](double share) {
    return static_cast<int>(std::ceil(divisions * share - 1e-6));
  };
  const int columns = count(piece.span.length() / box.extent(0));
  const int rows = count(piece.heights(piece.span.at(0)).length() / box.extent(1));
  const auto corner = [&](int i, int j) {
    const double x = (piece.span.begin * (columns - i) + piece.span.end * i) / columns;
    const auto [bottom, top] = piece.heights(x);
    if (top - bottom < 1e-9 * box.extent(1)) return Point{x, bottom};
    return Point{x, (bottom * (rows - j) + top * j) / rows};
  };
  std::map<Point, int> known;
  const auto index = [&](const Point& p) {
    const auto [entry, added] = known.emplace(p, static_cast<int>(mesh.places.size()));
    if (added) mesh.places.push_back({p, side, ply, piece.span.at(0)});
    return entry->second;
  };
  for (int j = 0; j < rows; ++j)
    for (int i = 0; i < columns; ++i)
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

std::vector<Sample> sample(const Discretization& problem, const Vector& displacements,
                           const std::vector<Place>& places) {
  const Model& model = problem.model;
  const BackgroundMesh& mesh = problem.space.mesh();
  std::vector<Sample> samples;
  const Subcell* subcell = nullptr;
  std::optional<SubcellElasticity> elasticity;
  NodalVectors u = NodalVectors::Zero();
  Eigen::Matrix<double, max_subcell_dofs + 1, 1> straining;
  for (const auto& [p, side, ply, inside] : places) {
    if (subcell != &problem.space.subcell(side)) {
      subcell = &problem.space.subcell(side);
      elasticity.emplace(model, problem.space, side);
      for (int i = 0; i < mesh.nodes_per_cell(); ++i)
        u.col(i) = Eigen::Vector2d::Map(&displacements[subcell->dofs[i]]);
      const NodalVectors local =
          model.large_rotations
              ? local_displacements(frame_of(model, problem.space, side.cell, *subcell), u)
              : u;
      straining << SubcellVector::Map(local.data()), 1;
    }
    const NodalValues shape = shape_values(mesh.degree, mesh.cells[side.cell].box, p);
    const Eigen::Vector2d displacement =
        u * Eigen::Matrix<double, max_cell_nodes, 1>::Map(shape.data());
    const Specimen& specimen = model.specimen;
    const Elasticity& material =
        ply < 0 ? material_at(model, side.region, p)
                : specimen.materials[specimen.regions[side.region].plies[ply].material];
    const Eigen::Vector3d strain = elasticity->elastic_strains(p, inside, material) * straining;
    const auto [s11, s22, s12, s33] = material.stress(strain[0], strain[1], strain[2]);
    const StrainField& field = elasticity->zone_at(inside).field;
    const Eigen::Matrix2d jacobian = field.map().jacobian(p);
    const Eigen::Matrix2d turn =
        ply_axes(jacobian, 0).transpose() * ply_axes(jacobian, field.slope());
    const Eigen::Matrix2d stress =
        turn * (Eigen::Matrix2d() << s11, s12, s12, s22).finished() * turn.transpose();
    samples.push_back({{displacement[0], displacement[1]},
                       {stress(0, 0), stress(1, 1), stress(0, 1), s33},
                       {s11, s22, s12}});
  }
  return samples;
}

PlotMesh make_plot_mesh(const Discretization& problem) {
  const Specimen& specimen = problem.model.specimen;
  PlotMesh mesh;
  for (int c = 0; c < static_cast<int>(problem.space.mesh().cells.size()); ++c)
    for (const Subcell& subcell : problem.space.subcells(c)) {
      // The stress in a sliver is not resolved, and the sliver is too thin to see.
      if (area_share(subcell.weights) <= 1e-4) continue;
      const Box& box = problem.space.mesh().cells[c].box;
      const Side side{c, subcell.region};
      if (subcell.region >= specimen.first_inclusion()) {
        add_part(problem, side, -1, Trapezoid::of(box), mesh);
        continue;
      }
      const Region& region = specimen.regions[subcell.region];
      for (int ply = 0; ply < static_cast<int>(region.plies.size()); ++ply)
        region.for_each_piece(box, region.plies[ply].heights,
                              [&](const Section&, const Trapezoid& piece) {
                                add_part(problem, side, ply, piece, mesh);
                              });
    }
  return mesh;
}

}  // namespace delamx

#include "discretization/interface_quadrature.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "discretization/cell_map.hpp"
#include "geometry/arcs.hpp"

namespace delamx {

namespace {

constexpr double longest_arc = pi / 4;
// In cells. Wider gaps between the points on a curve arrest cracks that should run.
constexpr double widest_spacing = 0.4;
constexpr double one_point_piece = 0.25;
constexpr double fine_cell = 0.25;  // of the smaller radius
// Of the smaller radius. The default cells round an inclusion are at least this, unless its law
// asks for less, and half as large ones are not.
constexpr double coarse_cell = 0.485;
// The length, in cells, of the short pieces beside a triple junction.
constexpr double junction_piece = 0.1;
constexpr double negligible = 1e-9;  // of a cell, or of a radian

void add_ellipse(const Model& model, int inclusion, const BackgroundMesh& mesh,
                 const MeshPlacement& placement, PointLayout& layout) {
  const Specimen& specimen = model.specimen;
  const Inclusion& given = model.inclusions[inclusion];
  const Ellipse& shape = given.shape;
  const double cell_size = std::ldexp(model.mesh.size, -given.extra_levels);
  const int law = layout.index_of(given.filling->interface);
  double& perimeter = layout.curves.emplace_back().perimeter;
  const std::vector<int> cells = mesh.cells_meeting(shape.bounds());
  std::vector<double> cuts, candidates;
  // A tilted inclusion hooks into an arm and presses on the very tip of its lip. Without points
  // close to that tip, the work of such designs is wrong by several percent on any usable mesh.
  for (const Plane& plane : specimen.planes)
    for (const Seam& seam : plane.seams) shape.add_crossings(seam.segment, candidates);
  const bool meets_plane = !candidates.empty();
  for (const Seam& seam : specimen.bonds) shape.add_crossings(seam.segment, cuts);
  for (double junction : candidates) {
    const Point velocity = shape.velocity(junction);
    const double step =
        std::min(longest_arc, junction_piece * cell_size / std::hypot(velocity[0], velocity[1]));
    for (double t : {junction - step, junction, junction + step})
      cuts.push_back(std::fmod(t + 2 * pi, 2 * pi));
  }
  for (int c : cells) {
    const Box& box = mesh.cells[c].box;
    for (int axis : {0, 1})
      for (double line : {box.low[axis], box.high[axis]}) {
        candidates.clear();
        shape.add_crossings(axis, line, candidates);
        for (double t : candidates)
          if (std::abs(box.local(shape.point(t), 1 - axis)) <= 1 + negligible) cuts.push_back(t);
      }
  }

  const double radius = std::min(shape.radii()[0], shape.radii()[1]);
  // Two points miss the highest terms of a quadratic cell, which shows only on fine meshes.
  const int fewest = cell_size < fine_cell * radius ? mesh.degree + 1 : 2;
  // No crack has to run round an inclusion that meets no plane. On coarse cells, their own error
  // then exceeds that of one point in each.
  const bool is_sparse = !meets_plane && cell_size >= coarse_cell * radius;
  const auto rule_for = [&](const Interval& piece) -> const GaussRule& {
    const Point velocity = shape.velocity(piece.at(0));
    const double cells = piece.length() * std::hypot(velocity[0], velocity[1]) / cell_size;
    if (is_sparse) return gauss_rule(std::clamp(static_cast<int>(std::ceil(cells)), 1, 6));
    const auto [x, y] = shape.point(piece.at(0));
    const double near = junction_piece * cell_size;
    const bool at_junction = specimen.region_at({x, y - near}) != specimen.region_at({x, y + near});
    // The threshold falls with the cell size, so that the rate of convergence is kept.
    if (!at_junction && cells < one_point_piece * std::min(1.0, cell_size / radius))
      return gauss_rule(1);
    return gauss_rule(std::clamp(static_cast<int>(std::ceil(cells / widest_spacing)), fewest, 6));
  };
  const auto length_of = [&](const Interval& piece, const GaussRule& rule) {
    double length = 0;
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      const Point velocity = shape.velocity(piece.at(rule.points[q]));
      length += 0.5 * piece.length() * rule.weights[q] * std::hypot(velocity[0], velocity[1]);
    }
    return length;
  };
  for (const Interval& arc : arcs_between(std::move(cuts))) {
    if (arc.length() < negligible) continue;
    const Point probe = shape.point(arc.probe());
    const auto distance = [&](int c) {
      const Box& box = mesh.cells[c].box;
      return std::max(std::abs(box.local(probe, 0)), std::abs(box.local(probe, 1)));
    };
    const int cell = *std::min_element(cells.begin(), cells.end(),
                                       [&](int a, int b) { return distance(a) < distance(b); });
    const Side outside{cell, specimen.region_at(probe)};
    const CellMap map = placement.map(mesh, cell);
    const Side inside{cell, specimen.first_inclusion() + inclusion};
    for_each_piece(arc, longest_arc, [&](const Interval& piece) {
      const GaussRule& rule = rule_for(piece);
      // One point alone would miss the length of a curved piece.
      const double mended =
          rule.points.size() > 1 ? 1 : length_of(piece, gauss_rule(3)) / length_of(piece, rule);
      for (std::size_t q = 0; q < rule.points.size(); ++q) {
        const double t = piece.at(rule.points[q]);
        const Point velocity = map.carry(shape.point(t), shape.velocity(t));
        const double speed = std::hypot(velocity[0], velocity[1]);
        const double length = 0.5 * piece.length() * rule.weights[q] * speed * mended;
        layout.add({shape.point(t), Point{velocity[1] / speed, -velocity[0] / speed}, perimeter,
                    length, law, outside, inside, inclusion, -1});
        perimeter += length;
      }
    });
  }
}

void add_dead_load(const Mean& load, const BackgroundMesh& mesh, PointLayout& layout) {
  const auto& [segment, region] = load.face.at(0);
  const Point middle = segment.at(segment.range().at(0));
  const Side side{mesh.cells_meeting({middle, middle}).at(0), region};
  Point direction{};
  direction[load.axis] = std::copysign(1.0, load.weight);
  const int law = layout.index_of(DeadLoad{{}, std::abs(load.weight)});
  layout.dead_loads.push_back(static_cast<int>(layout.points.size()));
  layout.points.push_back({middle, direction, 0, 1, law, side, side, -1, -1});
}

void sort_by_column(const BackgroundMesh& mesh, PointLayout& layout) {
  const std::vector<CohesivePoint> points = layout.points;
  std::vector<int> order(points.size()), place(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
    return mesh.cells[points[a].plus.cell].column < mesh.cells[points[b].plus.cell].column;
  });
  for (std::size_t s = 0; s < order.size(); ++s) {
    layout.points[s] = points[order[s]];
    place[order[s]] = static_cast<int>(s);
  }
  for (Curve& curve : layout.curves)
    for (int& s : curve.points) s = place[s];
  for (int& s : layout.dead_loads) s = place[s];
}

}  // namespace

PointLayout place_cohesive_points(const Model& model, const BackgroundMesh& mesh,
                                  const MeshPlacement& placement) {
  const Specimen& specimen = model.specimen;
  PointLayout layout;
  add_seam_points(model, mesh, placement, layout);
  for (std::size_t i = 0; i < model.inclusions.size(); ++i)
    if (model.inclusions[i].filling)
      add_ellipse(model, static_cast<int>(i), mesh, placement, layout);
  for (const Mean& load : specimen.supports.dead_loads) add_dead_load(load, mesh, layout);
  sort_by_column(mesh, layout);
  return layout;
}

}  // namespace delamx

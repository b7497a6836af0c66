#include "discretization/interface_quadrature.hpp"

#include <algorithm>
#include <cmath>

#include "discretization/basis.hpp"
#include "geometry/arcs.hpp"

namespace delamx {

namespace {

constexpr double longest_arc = pi / 4;
// In cells. Wider gaps between the points on a curve arrest cracks that should run.
constexpr double widest_spacing = 0.4;
constexpr double one_point_piece = 0.25;
constexpr double fine_cell = 0.25;  // of the smaller radius
// The length, in cells, of the short pieces beside a triple junction.
constexpr double junction_piece = 0.1;
constexpr double negligible = 1e-9;  // of a cell, or of a radian

void add_ellipse(const Ellipse& shape, int inclusion, double cell_size, const BackgroundMesh& mesh,
                 std::vector<Spring>& springs) {
  const std::vector<int> cells = mesh.cells_meeting(shape.bounds());
  std::vector<double> cuts, candidates;
  // A tilted inclusion hooks into an arm and presses on the very tip of its lip. Without points
  // close to that tip, the work of such designs is wrong by several percent on any usable mesh.
  shape.add_crossings(1, 0, candidates);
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
  const auto rule_for = [&](const Interval& piece) -> const GaussRule& {
    const Point velocity = shape.velocity(piece.at(0));
    const double cells = piece.length() * std::hypot(velocity[0], velocity[1]) / cell_size;
    const bool at_junction = std::abs(shape.point(piece.at(0))[1]) < junction_piece * cell_size;
    // The threshold falls with the cell size, so that the rate of convergence is kept.
    if (!at_junction && cells < one_point_piece * std::min(1.0, cell_size / radius))
      return gauss_rule(1);
    return gauss_rule(std::clamp(static_cast<int>(std::ceil(cells / widest_spacing)), fewest, 6));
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
    const Side outside{cell, probe[1] > 0 ? upper_arm : lower_arm};
    const Side inside{cell, first_inclusion + inclusion};
    for_each_piece(arc, longest_arc, [&](const Interval& piece) {
      const GaussRule& rule = rule_for(piece);
      for (std::size_t q = 0; q < rule.points.size(); ++q) {
        const double t = piece.at(rule.points[q]);
        const Point velocity = shape.velocity(t);
        const double speed = std::hypot(velocity[0], velocity[1]);
        springs.push_back({shape.point(t), Point{velocity[1] / speed, -velocity[0] / speed},
                           0.5 * piece.length() * rule.weights[q] * speed, 0, outside, inside,
                           inclusion, false});
      }
    });
  }
}

// Where inclusions interrupt the mid-plane, from left to right.
std::vector<Interval> mid_plane_gaps(const Model& model) {
  std::vector<Interval> gaps;
  for (const Inclusion& inclusion : model.inclusions) {
    std::vector<double> crossings;
    inclusion.shape.add_crossings(1, 0, crossings);
    if (crossings.empty()) continue;
    const double a = inclusion.shape.point(crossings[0])[0];
    const double b = inclusion.shape.point(crossings[1])[0];
    gaps.push_back({std::min(a, b), std::max(a, b)});
  }
  std::sort(gaps.begin(), gaps.end(), [](auto& a, auto& b) { return a.begin < b.begin; });
  return gaps;
}

void add_mid_plane(const Model& model, const BackgroundMesh& mesh, std::vector<Spring>& springs) {
  const double begin = model.specimen.precrack_contact ? mesh.bounds.low[0] : 0;
  const std::vector<Interval> gaps = mid_plane_gaps(model);
  std::vector<double> cuts{begin, 0};
  for (const Interval& gap : gaps) cuts.insert(cuts.end(), {gap.begin, gap.end});
  std::vector<int> above, below;
  for (int c : mesh.cells_meeting({{begin, 0}, {mesh.bounds.high[0], 0}})) {
    const Box& box = mesh.cells[c].box;
    if (box.high[1] > 0) above.push_back(c);
    if (box.low[1] < 0) below.push_back(c);
    cuts.push_back(box.high[0]);
  }
  std::sort(cuts.begin(), cuts.end());
  const auto right_edge = [&](int c) { return mesh.cells[c].box.high[0]; };
  for (auto* cells : {&above, &below})
    std::sort(cells->begin(), cells->end(),
              [&](int a, int b) { return right_edge(a) < right_edge(b); });

  const int bonded_points = points_per_cell(model.specimen.interface);
  auto upper = above.begin(), lower = below.begin();
  auto gap = gaps.begin();
  double skipped = 0;
  for (std::size_t i = 0; i + 1 < cuts.size(); ++i) {
    const Interval piece{cuts[i], cuts[i + 1]};
    if (piece.begin < begin || piece.length() < negligible * model.mesh.size) continue;
    const double x = piece.at(0);
    while (gap != gaps.end() && gap->end < x) ++gap;
    if (gap != gaps.end() && gap->begin < x) {
      if (x > 0) skipped += piece.length();
      continue;
    }
    while (right_edge(*upper) < x) ++upper;
    while (right_edge(*lower) < x) ++lower;
    const GaussRule& rule = gauss_rule(x > 0 ? bonded_points : 2);
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      const double length = 0.5 * piece.length() * rule.weights[q];
      springs.push_back({Point{piece.at(rule.points[q]), 0}, Point{0, 1}, length,
                         x > 0 ? length + skipped : 0, Side{*upper, upper_arm},
                         Side{*lower, lower_arm}, -1, x < 0});
      skipped = 0;
    }
  }
}

}  // namespace

std::vector<Spring> place_springs(const Model& model, const BackgroundMesh& mesh) {
  std::vector<Spring> springs;
  add_mid_plane(model, mesh, springs);
  for (std::size_t i = 0; i < model.inclusions.size(); ++i)
    if (model.inclusions[i].filling)
      add_ellipse(model.inclusions[i].shape, static_cast<int>(i),
                  std::ldexp(model.mesh.size, -model.inclusions[i].extra_levels), mesh, springs);
  for (std::size_t s = 0; s < springs.size(); ++s) springs[s].order = static_cast<int>(s);
  // Any range of columns then owns a range of springs.
  std::stable_sort(springs.begin(), springs.end(), [&](const Spring& a, const Spring& b) {
    return mesh.cells[a.plus.cell].column < mesh.cells[b.plus.cell].column;
  });
  return springs;
}

}  // namespace delamx

#include "stresses/stress_parts.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "kernels/kernels.hpp"

namespace delamx {

namespace {

// Of the 3 x 3 nodes, row by row, the corners first.
constexpr int node_order[part_nodes] = {0, 2, 6, 8, 1, 3, 4, 5, 7};
constexpr int chords_per_part = 4;
constexpr double thinnest = 1e-9;  // of a cell

Point node_of(const Box& box, int node) {
  return {box.span(0).at(node_order[node] % 3 - 1), box.span(1).at(node_order[node] / 3 - 1)};
}

}  // namespace

StressParts::StressParts(const Discretization& problem, std::vector<Body> bodies)
    : problem_(problem), bodies_(std::move(bodies)) {
  const Specimen& specimen = problem.model.specimen;
  const EnrichedSpace& space = problem.space;
  by_region_.resize(specimen.first_inclusion() + problem.model.inclusions.size());
  for (int b = 0; b < static_cast<int>(bodies_.size()); ++b) {
    for (const Sheet& sheet : bodies_[b].sheets)
      by_region_[sheet.region].emplace_back(b, sheet.heights);
    if (bodies_[b].inclusion >= 0)
      by_region_[specimen.first_inclusion() + bodies_[b].inclusion].emplace_back(
          b, Region::any_height);
  }

  // Straight cells of one section, row and width share a matrix, unless an inclusion may change how
  // plies mix.
  std::map<std::tuple<const Interval*, int, double, double, float, double>, int> known;
  const BackgroundMesh& mesh = space.mesh();
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    first_part_.push_back(static_cast<int>(parts_.size()));
    const Box& cell = mesh.cells[c].box;
    const bool bent = specimen.bends.reach_into(mesh.column_span(mesh.cells[c].column));
    for (const Subcell& subcell : space.subcells(c)) {
      std::optional<SubcellElasticity> elasticity;
      const bool in_inclusion = subcell.region >= specimen.first_inclusion();
      const auto add = [&](int body, const Interval& heights, const Trapezoid& shape,
                           const Trapezoid& whole) {
        const double area = shape.span.length() * shape.heights(shape.span.at(0)).length();
        if (area < thinnest * cell.extent(0) * cell.extent(1)) return;
        Part part{
            c, body, shape, shape.bounds(), whole, &subcell, static_cast<int>(matrices_.size())};
        const bool fills = part.box.low == cell.low && part.box.high == cell.high;
        if (!bent && (in_inclusion || subcell.section >= 0) &&
            (fills || space.inclusions_near(c).empty()))
          part.matrix = known
                            .try_emplace({&heights, subcell.section, cell.low[1], cell.high[1],
                                          cell.extent(0) / problem.model.mesh.size,
                                          specimen.bends.direction(cell.center(0))},
                                         part.matrix)
                            .first->second;
        if (part.matrix == static_cast<int>(matrices_.size())) {
          if (!elasticity) elasticity.emplace(problem.model, space, Side{c, subcell.region});
          matrices_.push_back(node_matrix(part, *elasticity));
        }
        if (problem.model.large_rotations)
          frames_.emplace(&subcell, frame_of(problem.model, space, c, subcell));
        parts_.push_back(part);
      };
      for (const auto& entry : by_region_[subcell.region]) {
        const Interval& heights = entry.second;
        if (in_inclusion) {
          add(entry.first, heights, Trapezoid::of(cell), Trapezoid::of(mesh.bounds));
          continue;
        }
        const Region& region = specimen.regions[subcell.region];
        region.for_each_piece(cell, heights, [&](const Section& section, const Trapezoid& piece) {
          const auto lower = [x = piece.span.at(0)](const Line& a, const Line& b) {
            return a.at(x) < b.at(x);
          };
          add(entry.first, heights, piece,
              {region.span(), std::max(section.bottom, section.datum.raised(heights.begin), lower),
               std::min(section.top, section.datum.raised(heights.end), lower)});
        });
      }
    }
  }
  first_part_.push_back(static_cast<int>(parts_.size()));
}

StressParts::NodeMatrix StressParts::node_matrix(const Part& part,
                                                 const SubcellElasticity& elasticity) const {
  const double x = part.shape.span.at(0);
  const Elasticity& material =
      material_at(problem_.model, part.subcell->region, {x, part.shape.heights(x).at(0)});
  NodeMatrix matrix;
  for (int node = 0; node < part_nodes; ++node)
    Eigen::Map<PointResponse>(matrix.data() + 3 * inputs * node) =
        stiffness_of(material) * elasticity.elastic_strains(node_of(part.box, node), x, material);
  return matrix;
}

double StressParts::largest_radius() const {
  double largest = 0;
  for (const Body& body : bodies_) largest = std::max(largest, body.radius);
  return largest;
}

int StressParts::body_at(const Side& side, int ply) const {
  const double height =
      ply < 0 ? 0 : problem_.model.specimen.regions[side.region].plies[ply].heights.at(0);
  for (const auto& [body, heights] : by_region_[side.region])
    if (heights.begin <= height && height <= heights.end) return body;
  return -1;
}

std::vector<int> StressParts::parts_near(int body, const Box& box) const {
  const double radius = bodies_[body].radius;
  const Box reach{{box.low[0] - radius, box.low[1] - radius},
                  {box.high[0] + radius, box.high[1] + radius}};
  std::vector<int> near;
  for (int c : problem_.space.mesh().cells_meeting(reach))
    for (int p = first_part_[c]; p < first_part_[c + 1]; ++p)
      if (parts_[p].body == body && parts_[p].box.overlaps(reach)) near.push_back(p);
  return near;
}

void StressParts::gather(const Part& part) {
  gathered_ = part.subcell;
  for (int i = 0; i < 2 * problem_.space.mesh().nodes_per_cell(); ++i)
    straining_[i] = (*displacements_)[part.subcell->dofs[i / 2] + i % 2];
  straining_[max_subcell_dofs].fill(1);
  if (!problem_.model.large_rotations) return;
  const SubcellFrame& frame = frames_.at(part.subcell);
  for (int k = 0; k < block_size; ++k) {
    Eigen::Map<NodalVectors, 0, Eigen::Stride<2 * block_size, block_size>> u(&straining_[0][k]);
    u = local_displacements(frame, u);
  }
}

void StressParts::stresses(const Part& part, int nodes, Stresses* result) {
  if (gathered_ != part.subcell) gather(part);
  std::fill_n(result, nodes, Stresses{});
  kernels().add_block_product(matrices_[part.matrix].data(), inputs, 1, 3 * nodes, inputs, 1,
                              straining_[0].data(), (*result)[0].data());
}

void StressParts::clip(const Part& part, double y, std::vector<Interval>& stretches) const {
  const std::vector<Inclusion>& inclusions = problem_.model.inclusions;
  for (Interval& stretch : stretches) stretch = stretch.within(part.shape.chord(y));
  if (const int own = body_of(part).inclusion; own >= 0) {
    const std::optional<Interval> chord = inclusions[own].shape.chord(y);
    for (Interval& stretch : stretches) stretch = chord ? stretch.within(*chord) : Interval{1, 0};
  } else {
    for (int i : problem_.space.inclusions_near(part.cell))
      if (const std::optional<Interval> hole = inclusions[i].shape.chord(y))
        for (std::size_t s = stretches.size(); s-- > 0;) {
          stretches.push_back({std::max(stretches[s].begin, hole->end), stretches[s].end});
          stretches[s].end = std::min(stretches[s].end, hole->begin);
        }
  }
  const auto empty = [](const Interval& stretch) { return stretch.length() < 0; };
  stretches.erase(std::remove_if(stretches.begin(), stretches.end(), empty), stretches.end());
}

std::vector<Center> StressParts::centers(const Part& part) const {
  const Box& box = part.box;
  const Interval length = part.whole.span;
  const double tiny = thinnest * problem_.model.mesh.size;
  std::vector<Center> points;
  const auto add = [&](double x, double y, bool on_ellipse) {
    const bool at_end = x <= length.begin || x >= length.end;
    const auto [bottom, top] = part.whole.heights(x);
    points.push_back(
        {{x, y}, (y <= bottom + tiny) + 2 * (y >= top - tiny) + 4 * at_end + 8 * on_ellipse});
  };
  // Three rows, each with its ends, which may be the tips of lips, and its middle.
  std::vector<Interval> stretches;
  for (double y : {box.low[1], box.center(1), box.high[1]}) {
    stretches = {box.span(0)};
    clip(part, y, stretches);
    for (const Interval& stretch : stretches) {
      add(stretch.begin, y, stretch.begin > box.low[0]);
      add(stretch.at(0), y, false);
      add(stretch.end, y, stretch.end < box.high[0]);
    }
  }
  if (!part.shape.is_box() && problem_.space.inclusions_near(part.cell).empty())
    for (double local : {-1.0, 0.0, 1.0}) {
      const double x = box.span(0).at(local);
      for (double y : {part.shape.bottom.at(x), part.shape.top.at(x)}) add(x, y, false);
    }
  // Three columns find the flat stretches of an ellipse, which the rows pass by.
  std::vector<double> crossings;
  const int own = body_of(part).inclusion;
  for (int i : problem_.space.inclusions_near(part.cell)) {
    if (own >= 0 && i != own) continue;
    const Ellipse& shape = problem_.model.inclusions[i].shape;
    crossings.clear();
    for (double local : {-1.0, 0.0, 1.0}) shape.add_crossings(0, box.span(0).at(local), crossings);
    for (double t : crossings)
      if (const Point p = shape.point(t); part.shape.overlaps({p, p})) add(p[0], p[1], true);
  }
  return points;
}

// Gauss points in y, and on the chord at each the exact integrals of the polynomials in x.
Disc StressParts::disc(int body, const Point& center) const {
  const double radius = bodies_[body].radius;
  const GaussRule &across = gauss_rule(chords_per_part), &along = gauss_rule(2);
  Disc disc;
  double area = 0;
  std::vector<Interval> stretches;
  for (int p : parts_near(body, {center, center})) {
    const Part& part = parts_[p];
    const Box& box = part.box;
    const double aside = std::max({box.low[0] - center[0], center[0] - box.high[0], 0.0});
    const double reach = std::sqrt(std::max(0.0, radius * radius - aside * aside));
    const Interval heights = box.span(1).within({center[1] - reach, center[1] + reach});
    if (heights.length() <= 0) continue;
    DiscTerm& term = disc.emplace_back(DiscTerm{p, {}});
    for (int q = 0; q < chords_per_part; ++q) {
      const double y = heights.at(across.points[q]), rise = y - center[1];
      const double half = std::sqrt(std::max(0.0, radius * radius - rise * rise));
      stretches = {box.span(0).within({center[0] - half, center[0] + half})};
      clip(part, y, stretches);
      for (const Interval& stretch : stretches)
        for (double x : along.points) {
          const double weight = across.weights[q] * heights.length() * stretch.length();
          const NodalValues shape = shape_values(2, box, {stretch.at(x), y});
          for (int n = 0; n < part_nodes; ++n) term.weights[n] += weight * shape[node_order[n]];
          area += weight;
        }
    }
  }
  if (!(area > 0)) return {};
  for (DiscTerm& term : disc)
    for (double& weight : term.weights) weight /= area;
  return disc;
}

}  // namespace delamx

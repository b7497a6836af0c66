// The points of the planes and the bonds, which stop at inclusions. A plane changes its law at
// patches.
#include <algorithm>

#include "discretization/cell_map.hpp"
#include "discretization/interface_quadrature.hpp"
#include "discretization/segment_pieces.hpp"

namespace delamx {

namespace {

// A share of a cell.
constexpr double negligible = 1e-9;

// Those that no inclusion interrupts.
std::vector<SegmentPiece> solid_pieces(const Model& model, const BackgroundMesh& mesh,
                                       const Segment& segment, std::vector<double> cuts) {
  std::vector<Interval> gaps;
  for (const Inclusion& inclusion : model.inclusions)
    if (const auto chord = inclusion.shape.chord(segment)) {
      gaps.push_back(*chord);
      cuts.insert(cuts.end(), {chord->begin, chord->end});
    }
  std::sort(gaps.begin(), gaps.end(), [](auto& a, auto& b) { return a.begin < b.begin; });
  std::vector<SegmentPiece> solid;
  auto gap = gaps.begin();
  for (const SegmentPiece& piece :
       pieces_of(mesh, segment, std::move(cuts), negligible * model.mesh.size)) {
    while (gap != gaps.end() && gap->end < piece.range.at(0)) ++gap;
    if (gap == gaps.end() || gap->begin >= piece.range.at(0)) solid.push_back(piece);
  }
  return solid;
}

bool is_on_open_butt(const Model& model, const Point& p) {
  const double tiny = negligible * model.mesh.size;
  const Box near{{p[0] - tiny, p[1] - tiny}, {p[0] + tiny, p[1] + tiny}};
  for (const Plane& plane : model.specimen.planes)
    if (!plane.seams.empty() && plane.seams[0].segment.axis() == 1 &&
        plane.seams[0].segment.bounds().overlaps(near))
      return true;
  return false;
}

void add_plane(const Model& model, int index, const BackgroundMesh& mesh,
               const MeshPlacement& placement, PointLayout& layout) {
  const Plane& plane = model.specimen.planes[index];
  const CohesiveLaw contact = contact_of(plane.law);
  std::vector<double> cuts;
  for (const PlanePatch& patch : plane.patches)
    cuts.insert(cuts.end(), {patch.span.begin, patch.span.end});

  layout.curves.emplace_back();
  auto patch = plane.patches.begin();
  double longer = 0;  // by how much the curve so far is longer than its x
  for (const auto& [segment, minus, plus] : plane.seams) {
    if (!layout.curves.back().points.empty() && is_on_open_butt(model, segment.from))
      longer += curve_break * model.mesh.size;
    // Along a slope the shape functions are of twice their degree.
    const Point heading = segment.velocity();
    const int fewest_points = heading[0] != 0 && heading[1] != 0 ? mesh.degree + 1 : 1;
    for (const auto& [range, left, right] : solid_pieces(model, mesh, segment, cuts)) {
      while (patch != plane.patches.end() && patch->span.end < range.at(0)) ++patch;
      const bool patched = patch != plane.patches.end() && patch->span.begin < range.at(0);
      const CohesiveLaw& law = !patched ? plane.law : patch->law ? *patch->law : contact;
      const GaussRule& rule = gauss_rule(std::max(points_per_cell(law), fewest_points));
      const int law_index = layout.index_of(law);
      const CellMap map = placement.map(mesh, left);
      double x = range.begin;
      for (std::size_t q = 0; q < rule.points.size(); ++q) {
        const Point p = segment.at(range.at(rule.points[q]));
        const Point along = map.carry(p, segment.velocity());
        const double speed = std::hypot(along[0], along[1]);
        const double width = 0.5 * range.length() * rule.weights[q];
        layout.add({p,
                    Point{0 - along[1] / speed, along[0] / speed},
                    x + longer,
                    speed * width,
                    law_index,
                    Side{left, plus},
                    Side{right, minus},
                    -1,
                    index,
                    {x, x + width}});
        x += width, longer += (speed - 1) * width;
      }
    }
  }
}

}  // namespace

void add_seam_points(const Model& model, const BackgroundMesh& mesh, const MeshPlacement& placement,
                     PointLayout& layout) {
  for (std::size_t plane = 0; plane < model.specimen.planes.size(); ++plane)
    add_plane(model, static_cast<int>(plane), mesh, placement, layout);
  const GaussRule& rule = gauss_rule(mesh.degree + 1);
  for (const auto& [segment, minus, plus] : model.specimen.bonds)
    for (const auto& [range, left, right] : solid_pieces(model, mesh, segment, {}))
      for (std::size_t q = 0; q < rule.points.size(); ++q) {
        const double share = 0.5 * rule.weights[q] * range.length() / segment.range().length();
        layout.bonds.push_back({segment.at(range.at(rule.points[q])),
                                share * segment.length(),
                                segment.axis() == 1,
                                {left, plus},
                                {right, minus}});
      }
}

}  // namespace delamx

#include "discretization/mesh_plan.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "errors.hpp"

namespace delamx {

namespace {

// Round numbers make exact ties, which must fall the same way in any units.
constexpr double tie = 1e-6;

void append_lines(std::vector<double>& lines, double end, int cells) {
  const double begin = lines.back();
  for (int i = 1; i < cells; ++i) lines.push_back((begin * (cells - i) + end * i) / cells);
  lines.push_back(end);
}

// Counts only cells that are certain to exist: the coarse ones and one layer on the interfaces.
double fewest_unknowns(const Model& model, double columns) {
  const MeshSettings& mesh = model.mesh;
  double cells = (mesh.row_lines.size() - 1) * columns;
  if (mesh.levels > 0) cells += 4 * (model.specimen.length - model.specimen.precrack) / mesh.size;
  for (const Inclusion& inclusion : model.inclusions) {
    const auto [a, b] = inclusion.shape.radii();
    const double size = std::ldexp(mesh.size, -inclusion.extra_levels);
    cells += std::max(pi * std::abs(a * a - b * b) / (size * size), 4 * std::max(a, b) / size);
  }
  return 2.0 * mesh.degree * mesh.degree * cells;
}

}  // namespace

void refuse_size(double unknowns, int limit) {
  std::ostringstream message;
  message.precision(3);
  message << "the mesh would have at least " << unknowns << " unknowns, and the limit is " << limit
          << ": raise mesh.size, or check the units of the interfaces and the radii";
  throw InputError(message.str());
}

MeshPlan::MeshPlan(const Model& model) : levels_(model.mesh.levels) {
  const Specimen& specimen = model.specimen;
  const MeshSettings& mesh = model.mesh;
  const double bonded = specimen.length - specimen.precrack;
  const double coarse = std::ldexp(mesh.size, levels_);
  const double behind = std::ceil(specimen.precrack / coarse * (1 - tie));
  const double ahead = std::ceil(bonded / coarse * (1 - tie));
  const double unknowns = fewest_unknowns(model, behind + ahead);
  if (!(unknowns <= mesh.max_unknowns)) refuse_size(unknowns, mesh.max_unknowns);

  lines_ = {{{-specimen.precrack}, mesh.row_lines}};
  std::vector<double>& x = lines_[0];
  if (behind > 0) append_lines(x, 0, static_cast<int>(behind));
  append_lines(x, bonded, static_cast<int>(ahead));
  const double fine = std::ldexp(bonded / ahead, -levels_), reach = 1.01 * mesh.height;
  // The cell at the boundary is never squeezed flat.
  const double shift =
      std::clamp(mesh.shift * fine, -0.75 * (x[1] - x[0]), 0.75 * (x.back() - x[x.size() - 2]));
  for (std::size_t i = 1; i + 1 < x.size(); ++i) x[i] += shift;
  for (const Plane& plane : specimen.planes)
    ligaments_.push_back({{plane.has_precrack() ? -1.01 * fine : x.front(), plane.y - reach},
                          {bonded, plane.y + reach}});

  rings_.resize(lines_[0].size() - 1);
  for (const Inclusion& inclusion : model.inclusions) {
    const auto [inner, outer] = std::minmax(inclusion.shape.radii()[0], inclusion.shape.radii()[1]);
    add_ring({inclusion.shape.center(), inner * (1 - tie), outer * (1 - tie),
              levels_ + inclusion.extra_levels});
  }
}

void MeshPlan::add_ring(const Ring& ring) {
  const std::vector<double>& x = lines_[0];
  std::size_t column =
      std::upper_bound(x.begin() + 1, x.end(), ring.center[0] - ring.outer) - x.begin() - 1;
  for (; column < rings_.size() && x[column] < ring.center[0] + ring.outer; ++column)
    rings_[column].push_back(ring);
}

double MeshPlan::position(int axis, double index) const {
  const std::vector<double>& line = lines_[axis];
  const auto cell = static_cast<std::size_t>(index);
  const double part = index - cell;
  return part == 0 ? line[cell] : (1 - part) * line[cell] + part * line[cell + 1];
}

bool MeshPlan::should_refine(const Box& box, int column, int level) const {
  for (const Box& ligament : ligaments_)
    if (level < levels_ && box.overlaps(ligament)) return true;
  return std::any_of(rings_[column].begin(), rings_[column].end(), [&](const Ring& ring) {
    double nearest = 0, farthest = 0;
    for (int axis : {0, 1}) {
      const double apart = std::abs(ring.center[axis] - box.center(axis));
      nearest += std::pow(std::max(0.0, apart - 0.5 * box.extent(axis)), 2);
      farthest += std::pow(apart + 0.5 * box.extent(axis), 2);
    }
    return level < ring.levels && nearest <= ring.outer * ring.outer &&
           farthest >= ring.inner * ring.inner;
  });
}

}  // namespace delamx

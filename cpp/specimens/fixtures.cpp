#include "specimens/fixtures.hpp"

#include <algorithm>
#include <set>

#include "discretization/basis.hpp"
#include "geometry/arcs.hpp"

namespace delamx {

namespace {

std::set<int> face_dofs(const EnrichedSpace& space, End end, int arm, int axis) {
  const BackgroundMesh& mesh = space.mesh();
  const double x = end == End::far ? mesh.bounds.high[0] : mesh.bounds.low[0];
  const int first_node = end == End::far ? mesh.degree : 0;
  std::set<int> dofs;
  for (int c : mesh.cells_meeting({{x, mesh.bounds.low[1]}, {x, mesh.bounds.high[1]}}))
    for (const Patch& patch : space.patches(c))
      for (int node = first_node; node < mesh.nodes_per_cell(); node += mesh.degree + 1)
        if (patch.region == arm) dofs.insert(patch.dofs[node] + axis);
  return dofs;
}

// The integral of one displacement component of an arm along a part of the boundary, on which
// coordinate `along` varies, times `factor`.
void add_integral(const EnrichedSpace& space, const Box& line, int along, int arm, int axis,
                  double factor, Combination& result) {
  const BackgroundMesh& mesh = space.mesh();
  const GaussRule& rule = gauss_rule(2);
  for (int c : mesh.cells_meeting(line)) {
    const Box& box = mesh.cells[c].box;
    const Interval part{std::max(box.low[along], line.low[along]),
                        std::min(box.high[along], line.high[along])};
    for (const Patch& patch : space.patches(c)) {
      if (patch.region != arm || part.length() <= 0) continue;
      for (std::size_t q = 0; q < rule.points.size(); ++q) {
        Point p = line.low;
        p[along] = part.at(rule.points[q]);
        const NodalValues shape = shape_values(mesh.degree, box, p);
        const double weight = factor * 0.5 * part.length() * rule.weights[q];
        for (int i = 0; i < mesh.nodes_per_cell(); ++i)
          if (shape[i] != 0) result.push_back({patch.dofs[i] + axis, weight * shape[i]});
      }
    }
  }
}

}  // namespace

void move_face(EnrichedSpace& space, End end, int arm, int axis, const Combination& by) {
  for (int dof : face_dofs(space, end, arm, axis)) space.tie(dof, by);
}

void hold_mean(EnrichedSpace& space, End end, int axis) {
  const Box& bounds = space.mesh().bounds;
  const double x = end == End::far ? bounds.high[0] : bounds.low[0];
  Combination mean;
  add_integral(space, {{x, bounds.low[1]}, {x, 0}}, 1, lower_arm, axis, 1, mean);
  add_integral(space, {{x, 0}, {x, bounds.high[1]}}, 1, upper_arm, axis, 1, mean);
  space.constrain(mean);
}

Combination nose_deflection(const EnrichedSpace& space, const Specimen& specimen) {
  const Box& bounds = space.mesh().bounds;
  const double middle = bounds.center(0), top = bounds.high[1];
  const double width = std::min(specimen.arm_thickness, 0.25 * specimen.length);
  Combination mean;
  add_integral(space, {{middle - width / 2, top}, {middle + width / 2, top}}, 0, upper_arm,
               vertical, -1 / width, mean);
  return mean;
}

void rest_on_rollers(EnrichedSpace& space) {
  move_face(space, End::cracked, lower_arm, vertical, {});
  for (int arm : {lower_arm, upper_arm}) move_face(space, End::far, arm, vertical, {});
  hold_mean(space, End::far, horizontal);
}

}  // namespace delamx

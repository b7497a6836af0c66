#include "discretization/assembly.hpp"

#include <algorithm>

#include "discretization/basis.hpp"
#include "specimens/specimens.hpp"

namespace delamx {

namespace {

// A cut patch also gets this share of its whole cell's stiffness, so that a sliver's shape
// functions never have less. Unlike a ghost penalty it couples no new unknowns.
constexpr double sliver_stiffness = 1e-9;

constexpr int node_pairs = max_cell_nodes * max_cell_nodes;

// Integrals of products of local slopes, by pair of nodes: xx, then xy, then yy.
using SlopeProducts = std::array<double, 3 * node_pairs>;

struct ReferenceCell {
  std::array<SlopeProducts, cut_points * cut_points> at_point{};
  SlopeProducts whole{};

  explicit ReferenceCell(int degree) {
    const GaussRule& rule = gauss_rule(cut_points);
    for (std::size_t q = 0; q < at_point.size(); ++q) {
      const int a = q % cut_points, b = q / cut_points;
      const auto [x, y] = shape_slopes(degree, rule.points[a], rule.points[b]);
      for (int pair = 0; pair < node_pairs; ++pair) {
        const int i = pair / max_cell_nodes, j = pair % max_cell_nodes;
        at_point[q][pair] = x[i] * x[j];
        at_point[q][node_pairs + pair] = x[i] * y[j];
        at_point[q][2 * node_pairs + pair] = y[i] * y[j];
      }
      for (std::size_t k = 0; k < whole.size(); ++k)
        whole[k] += rule.weights[a] * rule.weights[b] * at_point[q][k];
    }
  }

  SlopeProducts integrate(const Patch& patch) const {
    if (patch.whole) return whole;
    SlopeProducts sum;
    for (std::size_t k = 0; k < sum.size(); ++k) sum[k] = sliver_stiffness * whole[k];
    for (std::size_t q = 0; q < at_point.size(); ++q)
      for (std::size_t k = 0; k < sum.size(); ++k) sum[k] += patch.weights[q] * at_point[q][k];
    return sum;
  }
};

using PatchMatrix = std::array<std::array<double, 2 * max_cell_nodes>, 2 * max_cell_nodes>;

PatchMatrix patch_stiffness(int degree, const Box& box, const Patch& patch, const Elasticity& c) {
  static const std::array<ReferenceCell, 2> reference{ReferenceCell(1), ReferenceCell(2)};
  const SlopeProducts products = reference[degree - 1].integrate(patch);
  const double aspect = box.extent(1) / box.extent(0);
  PatchMatrix k;
  for (int i = 0; i < max_cell_nodes; ++i)
    for (int j = 0; j < max_cell_nodes; ++j) {
      const int pair = i * max_cell_nodes + j;
      const double xx = products[pair] * aspect, yy = products[2 * node_pairs + pair] / aspect;
      const double xy = products[node_pairs + pair];
      const double yx = products[node_pairs + j * max_cell_nodes + i];
      k[2 * i][2 * j] = c.c11 * xx + c.c66 * yy;
      k[2 * i][2 * j + 1] = c.c12 * xy + c.c66 * yx;
      k[2 * i + 1][2 * j] = c.c12 * yx + c.c66 * xy;
      k[2 * i + 1][2 * j + 1] = c.c22 * yy + c.c66 * xx;
    }
  return k;
}

std::vector<OpeningTerm> opening_of(const Spring& spring, const EnrichedSpace& space) {
  const BackgroundMesh& mesh = space.mesh();
  const Point normal = spring.normal, along{normal[1], -normal[0]};
  std::vector<OpeningTerm> terms;
  terms.reserve(4 * mesh.nodes_per_cell());
  Combination free;
  for (const auto& [side, sign] : {std::pair{spring.plus, 1}, std::pair{spring.minus, -1}}) {
    const NodalValues shape = shape_values(mesh.degree, mesh.cells[side.cell].box, spring.position);
    const Patch& patch = space.patch(side);
    for (int i = 0; i < mesh.nodes_per_cell(); ++i)
      for (int axis : {0, 1}) {
        if (shape[i] == 0) continue;
        free.clear();
        space.expand(patch.dofs[i] + axis, sign * shape[i], free);
        for (const auto [dof, weight] : free) {
          auto term = std::find_if(terms.begin(), terms.end(),
                                   [dof = dof](const OpeningTerm& t) { return t.dof == dof; });
          if (term == terms.end()) term = terms.insert(term, {dof, 0, 0});
          term->normal += weight * normal[axis];
          term->shear += weight * along[axis];
        }
      }
  }
  return terms;
}

EnrichedSpace supported_space(const Model& model) {
  EnrichedSpace space(model);
  support(model.specimen, space);
  return space;
}

}  // namespace

Discretization::Discretization(const Model& given)
    : Discretization(given, supported_space(given)) {}

Discretization::Discretization(const Model& given, EnrichedSpace supported)
    : model(given), space(std::move(supported)) {
  for (const Spring& spring : space.springs()) opening_terms.push_back(opening_of(spring, space));
}

int Discretization::unknown_count() const {
  int count = 0;
  for (int dof = 0; dof < space.dof_count(); ++dof)
    count += dof != EnrichedSpace::drive && space.is_free(dof);
  return count;
}

Interface Discretization::make_interface() const {
  const CohesiveLaw& mid_plane = model.specimen.interface;
  const double contact = std::visit([](auto& law) { return law.contact_stiffness(); }, mid_plane);
  std::vector<Curve> curves{{Contact{{}, contact}, {}, false}, {mid_plane, {}, false}};
  for (const Inclusion& inclusion : model.inclusions)
    curves.push_back({inclusion.filling ? inclusion.filling->interface : mid_plane, {}, true});

  const std::vector<Spring>& springs = space.springs();
  std::vector<int> in_order(springs.size());
  Vector lengths;
  for (int s = 0; s < spring_count(); ++s) {
    in_order[springs[s].order] = s;
    lengths.push_back(springs[s].length);
  }
  for (int s : in_order)
    curves[springs[s].precrack ? 0 : 2 + springs[s].inclusion].springs.push_back(s);
  return Interface(curves, lengths);
}

Element Discretization::stiffness(int cell) const {
  const BackgroundMesh& mesh = space.mesh();
  const std::vector<Patch>& patches = space.patches(cell);
  const int size = 2 * mesh.nodes_per_cell();

  // Each local degree of freedom in terms of the element's variables.
  Element element;
  std::vector<int>& variables = element.variables;
  Combination terms;
  std::vector<int> starts{0};
  terms.reserve(2 * size * patches.size());
  starts.reserve(size * patches.size() + 1);
  variables.reserve(size * patches.size());
  for (const Patch& patch : patches)
    for (int i = 0; i < size; ++i) {
      space.expand(patch.dofs[i / 2] + i % 2, 1, terms);
      starts.push_back(static_cast<int>(terms.size()));
    }
  for (Term& term : terms) {
    auto known = std::find(variables.begin(), variables.end(), term.index);
    if (known == variables.end()) known = variables.insert(known, term.index);
    term.index = static_cast<int>(known - variables.begin());
  }

  element.matrix.reset(static_cast<int>(variables.size()), static_cast<int>(variables.size()));
  const int* start = starts.data();
  for (const Patch& patch : patches) {
    const PatchMatrix k =
        patch_stiffness(mesh.degree, mesh.cells[cell].box, patch, material_of(model, patch.region));
    for (int j = 0; j < size; ++j)
      for (int b = start[j]; b < start[j + 1]; ++b) {
        double* column = element.matrix.at(0, terms[b].index);
        for (int i = 0; i < size; ++i)
          for (int a = start[i]; a < start[i + 1]; ++a)
            column[terms[a].index] += terms[a].weight * terms[b].weight * k[j][i];
      }
    start += size;
  }
  return element;
}

}  // namespace delamx

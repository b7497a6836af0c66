#include "discretization/assembly.hpp"

#include <algorithm>
#include <cmath>

#include "discretization/basis.hpp"
#include "discretization/face_slopes.hpp"

namespace delamx {

namespace {

std::vector<OpeningTerm> opening_of(const CohesivePoint& point, const EnrichedSpace& space) {
  const BackgroundMesh& mesh = space.mesh();
  std::vector<OpeningTerm> terms;
  terms.reserve(4 * (mesh.degree + 1));
  for (const auto& [side, sign] : {std::pair{point.plus, 1}, std::pair{point.minus, -1}}) {
    const NodalValues shape = shape_values(mesh.degree, mesh.cells[side.cell].box, point.position);
    const Subcell& subcell = space.subcell(side);
    for (int i = 0; i < mesh.nodes_per_cell(); ++i)
      for (int axis : {0, 1})
        if (std::abs(shape[i]) > rounded_zero)
          add_opening_term(space, {subcell.dofs[i] + axis, sign * shape[i]}, axis, point.normal,
                           terms);
  }
  return terms;
}

std::vector<OpeningTerm> motion_under(const Mean& load, const Point& direction, const Model& model,
                                      const EnrichedSpace& space) {
  std::vector<OpeningTerm> terms;
  for (const Term& term : mean_displacement(model, space, {load.face, load.axis, 1}))
    add_opening_term(space, term, load.axis, direction, terms);
  return terms;
}

}  // namespace

void add_opening_term(const EnrichedSpace& space, const Term& displacement, int axis,
                      const Point& normal, std::vector<OpeningTerm>& terms) {
  const Point along{normal[1], -normal[0]};
  space.for_each_free(displacement.index, displacement.weight, [&](int dof, double weight) {
    auto term = std::find_if(terms.begin(), terms.end(),
                             [dof](const OpeningTerm& t) { return t.dof == dof; });
    if (term == terms.end()) term = terms.insert(term, {dof, 0, 0});
    term->normal += weight * normal[axis];
    term->shear += weight * along[axis];
  });
}

Discretization::Discretization(const Model& given) : Discretization(given, EnrichedSpace(given)) {}

Discretization::Discretization(const Model& given, EnrichedSpace given_space)
    : model(given), space(std::move(given_space)), penalties(apply_supports(model, space)) {
  for (const CohesivePoint& point : space.points())
    opening_terms.push_back(point.is_dead_load() ? std::vector<OpeningTerm>()
                                                 : opening_of(point, space));
  const std::vector<Mean>& loads = model.specimen.supports.dead_loads;
  for (std::size_t i = 0; i < loads.size(); ++i) {
    const int s = space.layout().dead_loads[i];
    opening_terms[s] = motion_under(loads[i], space.points()[s].normal, model, space);
  }
  if (model.large_rotations) face_slopes = face_slopes_of(model, space, opening_terms);
}

int Discretization::unknown_count() const {
  int count = 0;
  for (int dof = 0; dof < space.dof_count(); ++dof)
    count += dof != EnrichedSpace::load_parameter && space.is_free(dof);
  return count;
}

Interface Discretization::make_interface(const std::vector<CohesiveLaw>& laws) const {
  std::vector<PointSite> sites;
  for (const CohesivePoint& point : space.points())
    sites.push_back({point.law, point.start, point.length});
  return Interface(laws, sites, space.layout().curves);
}

double Discretization::modulus_beside(int point) const {
  const CohesivePoint& at = space.points()[point];
  const auto modulus = [&](int region, double step) {
    return material_at(model, region, {at.position[0], at.position[1] + step * model.mesh.size})
        .c22;
  };
  return std::min(modulus(at.plus.region, 1e-6),
                  modulus(at.plane >= 0 ? at.minus.region : at.plus.region, -1e-6));
}

Range Discretization::penalties_of(int cell) const {
  const auto first_of = [&](int c) {
    const auto before = [c](const Penalty& penalty) { return penalty.cell < c; };
    return static_cast<int>(std::partition_point(penalties.begin(), penalties.end(), before) -
                            penalties.begin());
  };
  return {first_of(cell), first_of(cell + 1)};
}

}  // namespace delamx

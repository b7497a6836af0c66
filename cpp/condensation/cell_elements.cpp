#include "condensation/cell_elements.hpp"

#include "discretization/subcell_elasticity.hpp"

namespace delamx {

void CellElements::list_variables(int cell, std::vector<int>& variables) const {
  variables.clear();
  for_each_dof(cell, [&](int dof) {
    if (places_[dof] < 0) places_[dof] = 0, variables.push_back(dof);
  });
  for (int dof : variables) places_[dof] = -1;
  for (int s : owned_[cell])
    variables.insert(variables.end(), {force_variable(s), force_variable(s) + 1});
}

void CellElements::assemble(int cell, const TurnedTangent* turned, Matrix& matrix) const {
  list_variables(cell, variables_);
  const int count = static_cast<int>(variables_.size());
  for (int i = 0; i < count; ++i) places_[variables_[i]] = i;
  matrix.reset(count, count);

  const EnrichedSpace& space = problem_.space;
  const int size = 2 * space.mesh().nodes_per_cell();
  for (std::size_t s = 0; s < space.subcells(cell).size(); ++s) {
    const Subcell& subcell = space.subcells(cell)[s];
    SubcellMatrix k;
    if (turned)
      turned->subcell(cell, static_cast<int>(s), k);
    else
      k = SubcellElasticity(problem_.model, space, {cell, subcell.region}).energy().stiffness;
    std::array<int, max_subcell_dofs + 1> starts{};
    terms_.clear();
    for (int i = 0; i < size; ++i) {
      space.for_each_free(subcell.dofs[i / 2] + i % 2, 1, [&](int dof, double weight) {
        terms_.push_back({places_[dof], weight});
      });
      starts[i + 1] = static_cast<int>(terms_.size());
    }
    for (int j = 0; j < size; ++j)
      for (int b = starts[j]; b < starts[j + 1]; ++b) {
        double* column = matrix.at(0, terms_[b].index);
        for (int i = 0, a = 0; i < size; ++i)
          for (const double entry = terms_[b].weight * k(i, j); a < starts[i + 1]; ++a)
            column[terms_[a].index] += terms_[a].weight * entry;
      }
  }
  for (auto [p, end] = problem_.penalties_of(cell); p < end; ++p) {
    const Penalty& penalty = problem_.penalties[p];
    for (const Term& b : penalty.terms)
      for (const Term& a : penalty.terms)
        matrix(places_[a.index], places_[b.index]) += penalty.stiffness * a.weight * b.weight;
  }
  for (int s : owned_[cell]) add_point(s, turned, matrix);
  for (int variable : variables_) places_[variable] = -1;
}

void CellElements::add_point(int s, const TurnedTangent* turned, Matrix& matrix) const {
  const std::vector<OpeningTerm>& terms = problem_.opening_terms[s];
  const int count = static_cast<int>(terms.size());
  auto& [rates, stiffness] = point_;
  if (turned) {
    turned->point(s, point_);
  } else {
    rates.resize(3, count), stiffness.setZero();
    for (int j = 0; j < count; ++j) rates.col(j) << terms[j].normal, terms[j].shear, 0;
  }
  const auto [nn, ns, ss] = stiffness_[s];
  stiffness.topLeftCorner<2, 2>() += Eigen::Matrix2d{{nn, ns}, {ns, ss}};
  for (int j = 0; j < count; ++j) {
    const Eigen::Vector3d force = stiffness * rates.col(j);
    const int place = places_[terms[j].dof];
    for (int i = j; i < count; ++i)
      matrix.symmetric(places_[terms[i].dof], place) += rates.col(i).dot(force);
    std::copy_n(rates.col(j).data(), 2, matrix.at(places_[force_variable(s)], place));
  }
}

}  // namespace delamx

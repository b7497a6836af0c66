#include "solver/bulk_solver.hpp"

#include "solver/cell_elements.hpp"
#include "solver/dissection.hpp"
#include "solver/proof.hpp"

namespace delamx {

BulkSolver::BulkSolver(const Discretization& problem)
    : BulkSolver(problem, tangents_at_rest(problem.make_interface())) {}

BulkSolver::BulkSolver(const Discretization& problem, std::vector<Tangent> springs)
    : problem_(problem), springs_(std::move(springs)), closing_(2 * springs_.size()) {
  const EnrichedSpace& space = problem.space;
  const int cells = static_cast<int>(space.mesh().cells.size());
  const CellElements source(problem, springs_);
  std::vector<Element> elements;
  for (int c = 0; c < cells; ++c) elements.push_back(source.make(c, false));
  tree_ = EliminationTree(dissect_cells(space, 0, cells),
                          [&](int e) -> const std::vector<int>& { return elements[e].variables; },
                          space.dof_count(), {EnrichedSpace::drive});
  if (!tree_.factor([&](int e) -> const Matrix& { return elements[e].matrix; })) fail_singular();
  for (int dof = 0; dof < space.dof_count(); ++dof)
    if (!space.is_free(dof)) space.expand(dof, 1, followers_.emplace_back(dof, 0).second);
}

const Vector& BulkSolver::solve(const Vector& closing, double drive) {
  values_.assign(problem_.space.dof_count(), 0.0);
  for (int s = 0; s < problem_.spring_count(); ++s)
    for (const OpeningTerm& term : problem_.opening_terms[s])
      values_[term.dof] -= term.normal * closing[2 * s] + term.shear * closing[2 * s + 1];
  tree_.solve(values_, drive);
  for (const auto& [dof, terms] : followers_)
    for (const Term& term : terms) values_[dof] += term.weight * values_[term.index];
  return values_;
}

const Vector& BulkSolver::displacements(const BulkState& state) {
  closing_forces(springs_, state, closing_);
  return solve(closing_, state.drive);
}

}  // namespace delamx

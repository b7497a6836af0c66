#include "solver/bulk_solver.hpp"

#include <utility>

#include "solver/cell_elements.hpp"
#include "solver/dissection.hpp"
#include "solver/resting_specimen.hpp"

namespace delamx {

BulkSolver::BulkSolver(const Discretization& problem)
    : BulkSolver(problem, tangents_at_rest(problem.make_interface())) {}

BulkSolver::BulkSolver(const Discretization& problem, std::vector<Tangent> springs)
    : problem_(problem), springs_(std::move(springs)), closing_(2 * springs_.size()) {
  const EnrichedSpace& space = problem.space;
  const int cells = static_cast<int>(space.mesh().cells.size());
  const CellElements source(problem, springs_);
  // An element's variables come in the order of their first visits. Only one matrix is kept at
  // once.
  std::vector<std::vector<int>> variables(cells);
  std::vector<int> last_cell(space.dof_count(), -1);
  for (int c = 0; c < cells; ++c)
    source.for_each_dof(c, [&](int dof) {
      if (std::exchange(last_cell[dof], c) != c) variables[c].push_back(dof);
    });
  tree_ = EliminationTree(dissect_cells(space, 0, cells),
                          [&](int c) -> const std::vector<int>& { return variables[c]; },
                          space.dof_count(), {EnrichedSpace::drive});
  Matrix matrix;
  if (!tree_.factor_once(
          [&](int c) -> const Matrix& { return matrix = source.make(c, false).matrix; }))
    fail_singular();
  for (int dof = 0; dof < space.dof_count(); ++dof)
    if (!space.is_free(dof)) space.expand(dof, 1, followers_.emplace_back(dof, 0).second);
}

const std::vector<Block>& BulkSolver::solve(const Block& drives) {
  values_.assign(problem_.space.dof_count(), Block{});
  for (int s = 0; s < problem_.spring_count(); ++s) {
    const Block normal = closing_[2 * s], shear = closing_[2 * s + 1];
    for (const OpeningTerm term : problem_.opening_terms[s])
      for (int k = 0; k < block_size; ++k)
        values_[term.dof][k] -= term.normal * normal[k] + term.shear * shear[k];
  }
  tree_.solve(values_, drives);
  for (const auto& [dof, terms] : followers_) {
    Block sum{};
    for (const Term& term : terms)
      for (int k = 0; k < block_size; ++k) sum[k] += term.weight * values_[term.index][k];
    values_[dof] = sum;
  }
  return values_;
}

Vector BulkSolver::solve(const Vector& closing, double drive) {
  for (std::size_t i = 0; i < closing.size(); ++i) closing_[i] = {closing[i]};
  Vector first;
  for (const Block& entry : solve(Block{drive})) first.push_back(entry[0]);
  return first;
}

Vector BulkSolver::displacements(const BulkState& state) {
  Vector closing(closing_.size());
  closing_forces(springs_, state, closing);
  return solve(closing, state.drive);
}

const std::vector<Block>& BulkSolver::displacements(const std::vector<const BulkState*>& states) {
  Block drives{};
  Vector closing(closing_.size());
  closing_.assign(closing_.size(), Block{});
  for (std::size_t k = 0; k < states.size(); ++k) {
    drives[k] = states[k]->drive;
    closing_forces(springs_, *states[k], closing);
    for (std::size_t i = 0; i < closing.size(); ++i) closing_[i][k] = closing[i];
  }
  return solve(drives);
}

}  // namespace delamx

// What the eliminations of the bulk start from.
#pragma once

#include <functional>
#include <vector>

#include "discretization/assembly.hpp"
#include "discretization/strain_field.hpp"
#include "errors.hpp"
#include "linalg/matrix.hpp"

namespace delamx {

[[noreturn]] inline void fail_singular() {
  throw SolverError(
      "the specimen's stiffness is singular before the first step: some part of it is held by "
      "nothing, or its stiffnesses are too many orders of magnitude apart");
}

// The tangent of a point whose axes turn.
struct TurnedPoint {
  // Of its opening, its sliding and its turn, by the degrees of freedom of its opening terms.
  Eigen::Matrix3Xd rates;
  Eigen::Matrix3d stiffness;  // against those, besides its law's
};

// The tangent of a specimen that has turned.
struct TurnedTangent {
  std::function<void(int cell, int subcell, SubcellMatrix& matrix)> subcell;
  std::function<void(int point, TurnedPoint& tangent)> point;
};

// Each cell's stiffness together with that of the points it owns.
class CellElements {
 public:
  CellElements(const Discretization& problem, const std::vector<Tangent>& stiffness)
      : problem_(problem),
        stiffness_(stiffness),
        owned_(problem.space.mesh().cells.size()),
        local_(force_variable(problem.point_count()), -1),
        places_(local_) {
    for (int s = 0; s < problem.point_count(); ++s)
      owned_[problem.space.points()[s].plus.cell].push_back(s);
  }

  const Discretization& problem() const { return problem_; }
  int force_variable(int point) const { return problem_.space.dof_count() + 2 * point; }

  const std::vector<int>& points_of(int cell) const { return owned_[cell]; }
  const std::vector<Tangent>& stiffness() const { return stiffness_; }
  // For numbering a few variables afresh. All its entries are -1, before and after.
  std::vector<int>& scratch() const { return local_; }

  template <class Visit>
  void for_each_dof(int cell, Visit visit) const {
    for (const Subcell& subcell : problem_.space.subcells(cell))
      for (int i = 0; i < 2 * problem_.space.mesh().nodes_per_cell(); ++i)
        problem_.space.for_each_free(subcell.dofs[i / 2] + i % 2, 1,
                                     [&](int dof, double) { visit(dof); });
    for (auto [p, end] = problem_.penalties_of(cell); p < end; ++p)
      for (const Term& term : problem_.penalties[p].terms) visit(term.index);
    for (int s : owned_[cell])
      for (const OpeningTerm& term : problem_.opening_terms[s]) visit(term.dof);
  }

  // In the order of their first visits, and then the closing forces of its points.
  void list_variables(int cell, std::vector<int>& variables) const;
  // On those variables.
  void assemble(int cell, const TurnedTangent* turned, Matrix& matrix) const;

 private:
  void add_point(int point, const TurnedTangent* turned, Matrix& matrix) const;

  const Discretization& problem_;
  std::vector<Tangent> stiffness_;
  std::vector<std::vector<int>> owned_;
  mutable std::vector<int> local_, places_, variables_;
  mutable Combination terms_;
  mutable TurnedPoint point_;
};

}  // namespace delamx

#include "nonlinear/bulk.hpp"

#include <map>
#include <tuple>

namespace delamx {

namespace {

using ArrayView = Eigen::Map<Eigen::Matrix<double, 2 * other_nodes, 1>>;

ArrayView view(NodalArray& array) { return ArrayView(array.axis[0]); }

// A gradient whose squares sum to this turns by that angle, if it only turns.
double angle_of(double squares) { return std::sqrt(0.5 * squares); }

}  // namespace

NonlinearBulk::NonlinearBulk(const Discretization& problem)
    : problem_(problem), kernels_(*kernels().subcells) {
  const EnrichedSpace& space = problem.space;
  const BackgroundMesh& mesh = space.mesh();
  const Bends& bends = problem.model.specimen.bends;
  // By the region, section, heights, width and direction.
  std::map<std::tuple<int, int, double, double, long, double>, int> known;
  for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c) {
    first_subcell_.push_back(static_cast<int>(links_.size()));
    const Box& box = mesh.cells[c].box;
    const bool plain = space.inclusions_near(c).empty() &&
                       !bends.reach_into(mesh.column_span(mesh.cells[c].column));
    for (const Subcell& subcell : space.subcells(c)) {
      SubcellLink link{static_cast<int>(kinds_.size()), {}};
      if (plain && subcell.section >= 0)
        link.kind = known
                        .try_emplace({subcell.region, subcell.section, box.low[1], box.high[1],
                                      std::lround(1e10 * std::log(box.extent(0))),
                                      bends.direction(box.center(0))},
                                     link.kind)
                        .first->second;
      if (link.kind == static_cast<int>(kinds_.size())) add_kind(c, subcell);
      for (int i = 0; i < max_cell_nodes; ++i)
        link.dofs[i] = subcell.dofs[i < mesh.nodes_per_cell() ? i : 0];
      links_.push_back(link);
      restrained_energy_ += restrained_[link.kind];
    }
  }
  first_subcell_.push_back(static_cast<int>(links_.size()));
  held_.resize(links_.size(), {{}, {}, {}, {{1, 0}, {0, 1}}});
  moved_.resize(links_.size());
}

void NonlinearBulk::add_kind(int cell, const Subcell& subcell) {
  const SubcellEnergy energy =
      SubcellElasticity(problem_.model, problem_.space, {cell, subcell.region}).energy();
  SubcellKind& kind = kinds_.emplace_back();
  kind.frame = frame_of(problem_.model, problem_.space, cell, subcell);
  for (int axis : {0, 1})
    for (int i = 0; i < other_nodes; ++i)
      kind.stiffness[axis][i] =
          as_array(NodalVectors::Map(energy.stiffness.col(2 * (i + 1) + axis).data()));
  kind.is_whole = subcell.whole;
  kind.load = as_array(NodalVectors::Map(energy.load.data()));
  restrained_.push_back(energy.constant);
  const SubcellVector nodes = as_vectors(kind.frame.nodes).reshaped();
  modulus_times_area_.push_back(0.5 * nodes.dot(energy.stiffness * nodes));
}

SubcellArrays NonlinearBulk::arrays(Range subcells, std::vector<SubcellState>& states) {
  return {subcells.size(), kinds_.data(), links_.data() + subcells.begin,
          states.data() + subcells.begin};
}

BulkEvaluation NonlinearBulk::evaluate(const Vector& displacements, double cooling,
                                       const LocalDisplacements& local, Vector& forces) {
  BulkEvaluation sum = kernels_.evaluate(arrays(), displacements.data(), cooling, local.data(),
                                         moved_.data(), forces.data());
  sum.stored += cooling * cooling * restrained_energy_;
  for (const auto& [cell, terms, stiffness] : problem_.penalties) {
    double gap = 0;
    for (const Term& term : terms) gap += term.weight * displacements[term.index];
    for (const Term& term : terms) forces[term.index] += stiffness * gap * term.weight;
    sum.stored += 0.5 * stiffness * gap * gap;
  }
  return sum;
}

double NonlinearBulk::advance(const Vector& step, LocalDisplacements& local) {
  return angle_of(kernels_.advance(arrays(), step.data(), moved_.data(), local.data()));
}

void NonlinearBulk::localize(const Vector& displacements, LocalDisplacements& local) {
  Vector forces(displacements.size());
  evaluate(displacements, 0, local, forces);
  local = moved_;
}

double NonlinearBulk::turn_since_tangent(const Vector& displacements, Range cells) {
  return angle_of(kernels_.largest_change(arrays(subcells_of(cells), held_), displacements.data()));
}

void NonlinearBulk::hold_tangent(const Vector& displacements, const LocalDisplacements& local,
                                 double cooling, const GeometricShares& shares, Range cells) {
  const EnrichedSpace& space = problem_.space;
  const Range subcells = subcells_of(cells);
  kernels_.hold(arrays(subcells, held_), displacements.data(), cooling, &local[subcells.begin]);
  std::map<std::pair<int, int>, double> net_forces;
  const auto for_each_stress = [&](auto visit) {
    for (int c = cells.begin; c < cells.end; ++c)
      for (int i = first_subcell_[c]; i < first_subcell_[c + 1]; ++i)
        visit(view(held_[i].stress), links_[i].kind,
              net_forces[{space.mesh().cells[c].column,
                          space.subcells(c)[i - first_subcell_[c]].region}]);
  };
  for_each_stress([&](ArrayView stress, int kind, double& net_force) {
    net_force += stress.dot(view(kinds_[kind].frame.nodes));
  });
  for_each_stress([&](ArrayView stress, int kind, double net_force) {
    stress = (net_force < 0 ? shares.compression : shares.tension) * stress +
             shares.damping * modulus_times_area_[kind] * view(kinds_[kind].frame.gradients);
  });
}

void NonlinearBulk::tangent(int cell, int subcell, SubcellMatrix& matrix) const {
  const int index = first_subcell_[cell] + subcell;
  NodalArray columns[2][other_nodes];
  kernels_.tangent(kinds_[links_[index].kind], held_[index], columns[0]);
  matrix.leftCols<2>().setZero();
  for (int axis : {0, 1})
    for (int i = 0; i < other_nodes; ++i) {
      Eigen::Map<NodalVectors> column(matrix.col(2 * (i + 1) + axis).data());
      column = as_vectors(columns[axis][i]);
      column.col(0) = -column.rowwise().sum();
      matrix.col(axis) -= column.reshaped();
    }
}

void NonlinearBulk::hold_present(const Vector& displacements, const LocalDisplacements& local,
                                 double cooling) {
  present_.resize(links_.size());
  kernels_.hold(arrays({0, static_cast<int>(links_.size())}, present_), displacements.data(),
                cooling, local.data());
}

void NonlinearBulk::geometric_products(const Vector& step, Vector& present, Vector& held) {
  present.assign(step.size(), 0), held.assign(step.size(), 0);
  kernels_.add_geometric_product(arrays({0, static_cast<int>(links_.size())}, present_),
                                 step.data(), present.data());
  kernels_.add_geometric_product(arrays(), step.data(), held.data());
}

}  // namespace delamx

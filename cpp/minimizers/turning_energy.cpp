#include "minimizers/turning_energy.hpp"

#include <algorithm>
#include <cmath>

#include "laws/sacado.hpp"
#include "minimizers/differentiated_energy.hpp"

namespace delamx {

namespace {

template <int Size>
using Column = Eigen::Matrix<double, Size, 1>;

// From the nodes' present positions x and the mean F: v = F'x - (F'F + I) X / 2 for Green's strain,
// and v = R'x - X for Biot's.
struct LocalMap {
  static constexpr int inputs = max_subcell_dofs, outputs = max_subcell_dofs;
  const SubcellFrame& frame;

  template <class T>
  std::array<T, outputs> operator()(const std::array<T, inputs>& u) const {
    using std::sqrt;
    const NodalVectors nodes = as_vectors(frame.nodes), gradients = as_vectors(frame.gradients);
    std::array<T, outputs> x, v;
    T f[2][2] = {{T(0.0), T(0.0)}, {T(0.0), T(0.0)}}, stretch[2][2];
    for (int i = 0; i < inputs; ++i) {
      x[i] = u[i] - u[i % 2] + nodes(i % 2, i / 2);
      for (int b : {0, 1}) f[i % 2][b] += x[i] * gradients(b, i / 2);
    }
    // With R in the place of F, the first formula is the second.
    if (frame.measure == StrainMeasure::biot) {
      const T cos = f[0][0] + f[1][1], sin = f[1][0] - f[0][1], norm = sqrt(cos * cos + sin * sin);
      f[0][0] = f[1][1] = cos / norm, f[1][0] = sin / norm, f[0][1] = -f[1][0];
    }
    for (int a : {0, 1})
      for (int b : {0, 1})
        stretch[a][b] = 0.5 * (f[0][a] * f[0][b] + f[1][a] * f[1][b] + double(a == b));
    for (int n = 0; n < max_cell_nodes; ++n)
      for (int a : {0, 1})
        v[2 * n + a] = f[0][a] * x[2 * n] + f[1][a] * x[2 * n + 1] - stretch[a][0] * nodes(0, n) -
                       stretch[a][1] * nodes(1, n);
    return v;
  }
};

// From the jump and each face's slope, all normal and then along, in the axes at rest.
struct TurnedOpenings {
  static constexpr int inputs = 6, outputs = 2;

  template <class T>
  std::array<T, outputs> operator()(const std::array<T, inputs>& in) const {
    using std::atan, std::cos, std::sin, std::sqrt;
    T angle(0.0);
    // By the half angle, which has no pole short of a half turn.
    for (int face : {2, 4}) {
      const T along = 1.0 + in[face + 1];
      angle += atan(in[face] / (sqrt(along * along + in[face] * in[face]) + along));
    }
    return {cos(angle) * in[0] - sin(angle) * in[1], cos(angle) * in[1] + sin(angle) * in[0]};
  }
};

template <class Map>
Column<Map::outputs> values(const Map& map, const Column<Map::inputs>& at) {
  std::array<double, Map::inputs> in;
  std::copy_n(at.data(), Map::inputs, in.begin());
  return Column<Map::outputs>(map(in).data());
}

template <class Map>
auto jacobian(const Map& map, const Column<Map::inputs>& at) {
  using First = Sacado::Fad::SFad<double, Map::inputs>;
  std::array<First, Map::inputs> in;
  for (int i = 0; i < Map::inputs; ++i) in[i] = First(Map::inputs, i, at[i]);
  const auto out = map(in);
  Eigen::Matrix<double, Map::outputs, Map::inputs> result;
  for (int k = 0; k < Map::outputs; ++k)
    for (int i = 0; i < Map::inputs; ++i) result(k, i) = out[k].fastAccessDx(i);
  return result;
}

// Of an energy of the map's outputs, which has these forces and this stiffness.
template <class Map, class Stiffness>
auto chained_hessian(const Map& map, const Column<Map::inputs>& at,
                     const Column<Map::outputs>& forces, const Stiffness& stiffness) {
  using First = Sacado::Fad::SFad<double, Map::inputs>;
  using Second = Sacado::Fad::SFad<First, Map::inputs>;
  std::array<Second, Map::inputs> in;
  for (int i = 0; i < Map::inputs; ++i)
    in[i] = Second(Map::inputs, i, First(Map::inputs, i, at[i]));
  const auto out = map(in);
  const auto slopes = jacobian(map, at);
  Eigen::Matrix<double, Map::inputs, Map::inputs> result = slopes.transpose() * stiffness * slopes;
  for (int k = 0; k < Map::outputs; ++k)
    for (int j = 0; j < Map::inputs; ++j)
      for (int i = 0; i < Map::inputs; ++i)
        result(i, j) += forces[k] * out[k].fastAccessDx(j).fastAccessDx(i);
  return result;
}

Eigen::VectorXd gathered(const std::vector<int>& dofs, const Vector& u) {
  Eigen::VectorXd own(dofs.size());
  for (std::size_t i = 0; i < dofs.size(); ++i) own[i] = u[dofs[i]];
  return own;
}

}  // namespace

TurningEnergy::TurningEnergy(const Discretization& problem, const Interface& interface)
    : problem_(problem),
      interface_(interface),
      openings_(2 * interface.size()),
      forces_(openings_) {
  const EnrichedSpace& space = problem.space;
  for (int c = 0; c < static_cast<int>(space.mesh().cells.size()); ++c)
    for (const Subcell& subcell : space.subcells(c)) {
      solids_.push_back({{},
                         frame_of(problem.model, space, c, subcell),
                         differentiated_energy(problem, {c, subcell.region})});
      for (int i = 0; i < max_subcell_dofs; ++i)
        solids_.back().dofs.push_back(subcell.dofs[i / 2 % space.mesh().nodes_per_cell()] + i % 2);
    }
  for (int s = 0; s < problem.point_count(); ++s) {
    Joint& joint = joints_.emplace_back();
    const std::vector<OpeningTerm>& terms = problem.opening_terms[s];
    joint.inputs.resize(6, terms.size());
    for (std::size_t j = 0; j < terms.size(); ++j) {
      const auto& [plus, minus] = problem.face_slopes[s][j];
      joint.dofs.push_back(terms[j].dof);
      joint.inputs.col(j) << terms[j].normal, terms[j].shear, plus[0], plus[1], minus[0], minus[1];
    }
  }
}

double TurningEnergy::open(const Vector& u) {
  for (std::size_t s = 0; s < joints_.size(); ++s)
    Eigen::Vector2d::Map(&openings_[2 * s]) =
        values(TurnedOpenings{}, joints_[s].inputs * gathered(joints_[s].dofs, u));
  return interface_.forces(openings_, forces_);
}

double TurningEnergy::value(const Vector& u, double cooling) {
  long double sum = open(u);
  for (const auto& [dofs, frame, energy] : solids_) {
    const SubcellVector v = values(LocalMap{frame}, gathered(dofs, u));
    sum += v.dot(0.5 * energy.stiffness * v - cooling * energy.load) +
           cooling * cooling * energy.constant;
  }
  return static_cast<double>(sum);
}

Eigen::VectorXd TurningEnergy::gradient(const Vector& u, double cooling) {
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(u.size());
  const auto add = [&](const std::vector<int>& dofs, const Eigen::VectorXd& own) {
    for (std::size_t i = 0; i < dofs.size(); ++i) sum[dofs[i]] += own[i];
  };
  for (const auto& [dofs, frame, energy] : solids_) {
    const LocalMap map{frame};
    const SubcellVector at = gathered(dofs, u);
    add(dofs, jacobian(map, at).transpose() *
                  (energy.stiffness * values(map, at) - cooling * energy.load));
  }
  open(u);
  for (std::size_t s = 0; s < joints_.size(); ++s) {
    const auto& [dofs, inputs] = joints_[s];
    add(dofs,
        inputs.transpose() * (jacobian(TurnedOpenings{}, inputs * gathered(dofs, u)).transpose() *
                              Eigen::Vector2d(&forces_[2 * s])));
  }
  return sum;
}

Eigen::SparseMatrix<double> TurningEnergy::hessian(const Vector& u, double cooling) {
  std::vector<Eigen::Triplet<double>> entries;
  const auto add = [&](const std::vector<int>& dofs, const Eigen::MatrixXd& own) {
    for (std::size_t j = 0; j < dofs.size(); ++j)
      for (std::size_t i = 0; i < dofs.size(); ++i)
        entries.emplace_back(dofs[i], dofs[j], own(i, j));
  };
  for (const auto& [dofs, frame, energy] : solids_) {
    const LocalMap map{frame};
    const SubcellVector at = gathered(dofs, u);
    add(dofs, chained_hessian(map, at, energy.stiffness * values(map, at) - cooling * energy.load,
                              energy.stiffness));
  }
  open(u);
  std::vector<Tangent> tangents(joints_.size());
  interface_.tangents(openings_, tangents);
  for (std::size_t s = 0; s < joints_.size(); ++s) {
    const auto& [dofs, inputs] = joints_[s];
    const auto [nn, ns, ss] = tangents[s];
    const Eigen::MatrixXd own = chained_hessian(TurnedOpenings{}, inputs * gathered(dofs, u),
                                                Eigen::Vector2d(&forces_[2 * s]),
                                                (Eigen::Matrix2d() << nn, ns, ns, ss).finished());
    add(dofs, inputs.transpose() * own * inputs);
  }
  Eigen::SparseMatrix<double> result(u.size(), u.size());
  result.setFromTriplets(entries.begin(), entries.end());
  return result;
}

}  // namespace delamx

#include "nonlinear/buckling.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>

#include "minimizers/negative_curvature.hpp"

namespace delamx {

namespace {

constexpr int max_vectors = 6;
// The first of these is about the error of the held tangent.
constexpr double factors[] = {0.995, 1.03, 1.1, 1.25, 1.5, 2, 3, 5, 10, 30, 100};

using Small = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, 0, max_vectors, max_vectors>;

Eigen::Map<Eigen::VectorXd> view(Vector& v) { return {v.data(), Eigen::Index(v.size())}; }

}  // namespace

Vector Buckling::solve(const Vector& forces) {
  LinearResponse& at_rest = specimen_.response();
  const int count = static_cast<int>(at_rest.stiffness().size());
  BulkState held(count), released(count);
  specimen_.interiors().load(at_rest, forces, held);
  Vector closing(2 * count), displacements;
  closing_forces(preconditioner_.response().stiffness(), held, closing);
  preconditioner_.descend(closing, held.points(), released);
  closing_forces(at_rest.stiffness(), released, closing);
  for (double& force : closing) force = -force;
  specimen_.interiors().recover(at_rest, closing, 0, displacements);
  return displacements;
}

double Buckling::safe_factor(Linearization& linearization) {
  NonlinearBulk& bulk = linearization.bulk();
  const Configuration& at = linearization.configuration;
  const std::size_t dofs = at.displacements.size();
  bulk.hold_present(at.displacements, at.local, linearization.cooling);
  const Followers& followers = specimen_.interiors().followers();
  struct Basis {
    Vector forces, displacements;
  };
  std::vector<Basis> basis;
  Small present = Small::Zero(max_vectors, max_vectors), held = present;
  Vector forces(dofs), of_held;
  for (std::size_t i = 0; i < dofs; ++i) forces[i] = unbiased_entry(i);
  for (int k = 0; k < max_vectors; ++k) {
    // The last mode starts a second sequence, since a crack that has grown may have others.
    if (k == max_vectors - 2 && !mode_.empty()) bulk.geometric_products(mode_, forces, of_held);
    followers.collect(forces);
    Vector displacements = solve(forces);
    const double whole = view(forces).dot(view(displacements));
    for (Basis& earlier : basis) {
      const double share = view(earlier.forces).dot(view(displacements));
      view(forces) -= share * view(earlier.forces);
      view(displacements) -= share * view(earlier.displacements);
    }
    const double left = view(forces).dot(view(displacements));
    if (!(left > 1e-8 * whole)) break;
    view(forces) /= std::sqrt(left), view(displacements) /= std::sqrt(left);
    basis.push_back({std::move(forces), std::move(displacements)});
    bulk.geometric_products(basis[k].displacements, forces, of_held);
    for (int j = 0; j <= k; ++j) {
      present(k, j) = view(basis[j].displacements).dot(view(forces));
      held(k, j) = view(basis[j].displacements).dot(view(of_held));
    }
  }

  const int count = static_cast<int>(basis.size());
  if (count == 0) return factors[1];
  present.conservativeResize(count, count), held.conservativeResize(count, count);
  Eigen::SelfAdjointEigenSolver<Small> eigen;
  double safe = 0;
  for (double factor : factors) {
    if (eigen.compute(factor * present - held).eigenvalues()[0] < -1) break;
    safe = std::max(factor, 1.0);
  }
  mode_.assign(dofs, 0);
  for (int j = 0; j < count; ++j)
    view(mode_) += eigen.eigenvectors()(j, 0) * view(basis[j].displacements);
  return safe;
}

}  // namespace delamx

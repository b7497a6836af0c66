// The energy of the subcells and the points under large rotations, for the whole sparse problem.
// Only their kinematics is written down, and Sacado finds its derivatives.
#pragma once

#include <Eigen/SparseCore>
#include <vector>

#include "discretization/assembly.hpp"
#include "nonlinear/subcell_frame.hpp"

namespace delamx {

// Its vectors are by degree of freedom.
class TurningEnergy {
 public:
  TurningEnergy(const Discretization& problem, const Interface& interface);

  double value(const Vector& u, double cooling);
  Eigen::VectorXd gradient(const Vector& u, double cooling);
  // Its pattern never changes.
  Eigen::SparseMatrix<double> hessian(const Vector& u, double cooling);

 private:
  struct Solid {
    std::vector<int> dofs;
    SubcellFrame frame;
    SubcellEnergy energy;
  };
  // A point's jump and its faces' slopes are linear in the degrees of freedom.
  using Inputs = Eigen::Matrix<double, 6, Eigen::Dynamic>;
  struct Joint {
    std::vector<int> dofs;
    Inputs inputs;
  };

  // Sets the openings and the forces, and returns the points' energy.
  double open(const Vector& u);

  const Discretization& problem_;
  const Interface& interface_;
  std::vector<Solid> solids_;
  std::vector<Joint> joints_;
  Vector openings_, forces_;
};

}  // namespace delamx

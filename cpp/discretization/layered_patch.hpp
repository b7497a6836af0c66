// The elasticity of a patch that holds several bonded layers.
//
// The displacement has a kink at each boundary between them, which the cell's polynomials lack. But
// the stresses yy and xy are continuous there. So these two become polynomials of their own, tied
// to the displacement in the mean (Reissner's mixed principle), and are eliminated within the
// patch. The layers then stretch and bend side by side, and yield to peel and shear in series, with
// no more unknowns than one material needs. For equal layers this is the usual element.
#pragma once

#include <Eigen/Core>

#include "discretization/cut_quadrature.hpp"
#include "laws/elasticity.hpp"

namespace delamx {

constexpr int max_patch_dofs = 18;  // x then y, node by node

using PatchMatrix = Eigen::Matrix<double, max_patch_dofs, max_patch_dofs>;
// Gives the strains xx and yy and the engineering shear strain from a patch's displacements.
using StrainMatrix = Eigen::Matrix<double, 3, max_patch_dofs, Eigen::RowMajor>;

// Those of the cell's polynomials, at local coordinates.
StrainMatrix smooth_strains(int degree, const Box& cell, double x, double y);

class LayeredPatch {
 public:
  struct Part {
    Elasticity material;
    CutWeights weights;
  };

  LayeredPatch(int degree, const Box& cell, const std::vector<Part>& parts);

  const PatchMatrix& stiffness() const { return stiffness_; }
  // At local coordinates that lie in the given material.
  StrainMatrix strains(double x, double y, const Elasticity& material) const;

 private:
  // Up to quadratic along the beam, and one degree below the displacement through the thickness.
  // A richer stress could dodge a thin soft layer, by vanishing there.
  static constexpr int stress_terms = 6;
  using Terms = Eigen::Matrix<double, 1, stress_terms>;

  // One of the two stresses: polynomial, plus `modulus` times the smooth strain for what the
  // polynomial cannot see of it.
  struct Traction {
    Eigen::Matrix<double, stress_terms, max_patch_dofs> polynomial;
    double modulus;
  };

  Terms terms(double x, double y) const;

  int degree_;
  Box cell_;
  double mean_contraction_;
  Traction peel_, shear_;
  PatchMatrix stiffness_;
};

}  // namespace delamx

// Tells whether an equilibrium is a saddle that a ply would leave by buckling.
//
// The held tangent H is stable, and has the geometric stiffness G' of some earlier stress. With
// that of the present stress, G, the Hessian is H - G' + G. The Lanczos method on inverse(H) G
// finds the modes that compression softens most, and H - G' + factor G is tested on those.
#pragma once

#include "minimizers/preconditioner.hpp"
#include "nonlinear/linearization.hpp"

namespace delamx {

class Buckling {
 public:
  Buckling(CondensedSpecimen& specimen, Preconditioner& preconditioner)
      : specimen_(specimen), preconditioner_(preconditioner) {}

  // A factor on the stresses that is still stable: below 1 at a saddle. The preconditioner must
  // have followed the points.
  double safe_factor(Linearization& linearization);
  // The displacements of the mode that is nearest to buckling.
  const Vector& mode() const { return mode_; }

 private:
  Vector solve(const Vector& forces);

  CondensedSpecimen& specimen_;
  Preconditioner& preconditioner_;
  Vector mode_;
};

}  // namespace delamx

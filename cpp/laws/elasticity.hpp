#pragma once

#include <array>

namespace delamx {

// In-plane stiffness of a material whose axes are those of the beam.
struct Elasticity {
  double c11, c12, c22, c66;
  double c31 = 0, c32 = 0;  // the stress across the width, which is zero in plane stress

  // Stress xx, yy, xy, zz from the normal strains and the engineering shear strain.
  std::array<double, 4> stress(double xx, double yy, double shear) const {
    return {c11 * xx + c12 * yy, c12 * xx + c22 * yy, c66 * shear, c31 * xx + c32 * yy};
  }
  bool operator==(const Elasticity& other) const {
    return c11 == other.c11 && c12 == other.c12 && c22 == other.c22 && c66 == other.c66;
  }
};

}  // namespace delamx

// Tractions and tangents from a law's potential, by Sacado.
#pragma once

#include <Sacado_No_Kokkos.hpp>

#include "laws/tangent.hpp"

namespace delamx {

// Returns the potential.
template <class Law>
double traction(const Law& law, const double* opening, const typename Law::History& history,
                double* result) {
  using First = Sacado::Fad::SFad<double, 2>;
  const First value = law.potential(First(2, 0, opening[0]), First(2, 1, opening[1]), history);
  result[0] = value.dx(0);
  result[1] = value.dx(1);
  return value.val();
}

template <class Law>
Tangent tangent(const Law& law, const double* opening, const typename Law::History& history) {
  using First = Sacado::Fad::SFad<double, 2>;
  using Second = Sacado::Fad::SFad<First, 2>;
  const Second value = law.potential(Second(2, 0, First(2, 0, opening[0])),
                                     Second(2, 1, First(2, 1, opening[1])), history);
  return {value.dx(0).dx(0), value.dx(0).dx(1), value.dx(1).dx(1)};
}

}  // namespace delamx

// What every cohesive law provides, with n and s the normal and shear openings:
//
//   name, from(Parameters)                how Python asks for it
//   points_per_cell                       Gauss points that a flat interface needs
//   struct History                        what one point of the interface remembers
//   T potential(T n, T s, History)        energy per area; Sacado gives its derivatives
//   History commit(n, s, History)         the history once these openings are in equilibrium
//   double dissipated(n, s, History)      energy per area that unloading would not give back
//   double damage(n, s, History)          0 intact, 1 broken
//   Openings critical(History)            how far a loaded point may move in one iteration
//   double toughness()                    the smaller work of separation
//   double contact_stiffness()            of faces that are pressed together
//   operator==
//
// A law whose points depend on their neighbours also has `adapt`, as bilinear.hpp shows.
//
// The potential's Hessian at rest, under the default History, is positive semi-definite.
#pragma once

#include <limits>
#include <map>
#include <string>

namespace delamx {

using Parameters = std::map<std::string, double>;

struct Openings {
  double normal, shear;
};

constexpr Openings unlimited{std::numeric_limits<double>::infinity(),
                             std::numeric_limits<double>::infinity()};

// The defaults of a law that remembers nothing.
struct Memoryless {
  struct History {};
  History commit(double, double, const History&) const { return {}; }
};

}  // namespace delamx

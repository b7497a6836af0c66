// The faces of the pre-crack: they resist overlap, without friction.
#pragma once

#include "laws/law.hpp"

namespace delamx {

struct Contact : Memoryless {
  double stiffness;

  static constexpr const char* name = "contact";
  static constexpr int points_per_cell = 2;
  static Contact from(const Parameters& p) { return {{}, p.at("stiffness")}; }

  template <class T, class V>
  T potential(const T& n, const T&, const Memory<V>&) const {
    return choose(V(0) < plain(n), V(0), V(0.5 * stiffness)) * n * n;
  }

  double dissipated(double, double, const History&) const { return 0; }
  double damage(double, double, const History&) const { return 1; }
  Openings critical(const History&) const { return unlimited; }
  double linear_until(double) const { return 0; }
  double toughness() const { return std::numeric_limits<double>::infinity(); }
  double contact_stiffness() const { return stiffness; }
  bool operator==(const Contact& other) const { return stiffness == other.stiffness; }
};

}  // namespace delamx

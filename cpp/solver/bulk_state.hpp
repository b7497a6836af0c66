#pragma once

#include <vector>

#include "kernels/kernels.hpp"
#include "laws/tangent.hpp"
#include "linalg/range.hpp"

namespace delamx {

// These take two numbers for each of a range of springs.
inline double dot(const std::vector<double>& x, const std::vector<double>& y, Range springs) {
  return kernels().dot(2 * springs.size(), x.data() + 2 * springs.begin,
                       y.data() + 2 * springs.begin);
}

// result = x + factor y
inline void add_scaled(const std::vector<double>& x, double factor, const std::vector<double>& y,
                       Range springs, std::vector<double>& result) {
  const int first = 2 * springs.begin;
  kernels().add_scaled(2 * springs.size(), x.data() + first, factor, y.data() + first,
                       result.data() + first);
}

inline void copy(const std::vector<double>& from, Range springs, std::vector<double>& to) {
  std::copy_n(from.data() + 2 * springs.begin, 2 * springs.size(), to.data() + 2 * springs.begin);
}

// The elastic bulk in equilibrium, as its interfaces and its drive see it. The bulk is linear, so
// a linear combination of such states is another one, with no solve.
//
// It may list only the first springs of the beam. The others are then linear, and count as bulk.
struct BulkState {
  explicit BulkState(int springs = 0) : opening(2 * springs, 0.0), force(2 * springs, 0.0) {}

  double drive = 0, reaction = 0;  // the reaction is the elastic energy's derivative by the drive
  std::vector<double> opening;
  std::vector<double> force;  // its derivative by the openings

  Range springs() const { return {0, static_cast<int>(opening.size() / 2)}; }
  void resize(int springs) { opening.resize(2 * springs), force.resize(2 * springs); }
  double energy() const { return 0.5 * (drive * reaction + dot(opening, force)); }

  // These three leave the springs outside the range as they are.
  void assign(const BulkState& other, Range within) {
    drive = other.drive;
    reaction = other.reaction;
    copy(other.opening, within, opening);
    copy(other.force, within, force);
  }

  void add(double factor, const BulkState& other, Range within) {
    drive += factor * other.drive;
    reaction += factor * other.reaction;
    add_scaled(opening, factor, other.opening, within, opening);
    add_scaled(force, factor, other.force, within, force);
  }

  void scale(double factor, Range within) {
    drive *= factor;
    reaction *= factor;
    for (int i = 2 * within.begin; i < 2 * within.end; ++i)
      opening[i] *= factor, force[i] *= factor;
  }
};

// The forces that, beside linear springs of this stiffness, hold the bulk in this state.
inline void closing_forces(const std::vector<Tangent>& stiffness, const BulkState& state,
                           Range springs, std::vector<double>& closing) {
  for (int s = springs.begin; s < springs.end; ++s) {
    const auto [normal, shear] = stiffness[s] * &state.opening[2 * s];
    closing[2 * s] = -state.force[2 * s] - normal;
    closing[2 * s + 1] = -state.force[2 * s + 1] - shear;
  }
}

inline void closing_forces(const std::vector<Tangent>& stiffness, const BulkState& state,
                           std::vector<double>& closing) {
  closing_forces(stiffness, state, state.springs(), closing);
}

}  // namespace delamx

// All the cohesive springs of a model, with their histories.
//
// Openings and forces hold two numbers per spring: normal, then shear. Energies, forces and
// stiffnesses include the spring's length, and are per unit width. The openings may be those of the
// first springs alone, and the others are then left out.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "laws/cohesive_law.hpp"
#include "laws/tangent.hpp"
#include "linalg/range.hpp"

namespace delamx {

using Vector = std::vector<double>;

class SpringGroup;

// The springs along one interface, in order.
struct Curve {
  CohesiveLaw law;
  std::vector<int> springs;
  bool closed;
};

class Interface {
 public:
  // Every spring lies on one curve.
  Interface(const std::vector<Curve>& curves, const Vector& lengths);
  ~Interface();

  int size() const { return static_cast<int>(lengths_.size()); }
  double smallest_toughness() const { return smallest_toughness_; }
  double smallest_critical_opening() const { return smallest_critical_opening_; }

  // The energy up to which each spring is linear, to within this share of its critical opening.
  Vector linear_until(double tolerance) const;

  // Returns the energy.
  double forces(const Vector& opening, Range springs, Vector& force) const;
  double forces(const Vector& opening, Vector& force) const {
    return forces(opening, listed(opening), force);
  }
  void tangents(const Vector& opening, Range springs, std::vector<Tangent>& tangent) const;
  void tangents(const Vector& opening, std::vector<Tangent>& tangent) const {
    tangents(opening, listed(opening), tangent);
  }
  // The multiple of `step` that moves no loaded spring further than its critical opening.
  double reach(const Vector& opening, const Vector& step, Range springs) const;

  // Moves what the laws keep frozen, such as a mode mix, by the share `relaxation` of the way to
  // that of these openings. Does nothing, and returns false, unless a toughness then changes by
  // more than the share `negligible`.
  bool adapt(const Vector& opening, double relaxation = 1, double negligible = 0);
  void commit(const Vector& opening);
  void revert();  // undoes `adapt` since the last `commit`
  // Calling it restores the histories of the last `commit`.
  std::function<void()> bookmark();

  double dissipated(const Vector& opening) const;
  void damage(const Vector& opening, Vector& damage) const;

 private:
  static Range listed(const Vector& opening) { return {0, static_cast<int>(opening.size() / 2)}; }
  void update_critical_openings(Range springs);

  Vector lengths_, inverse_critical_;
  std::vector<std::unique_ptr<SpringGroup>> groups_;
  double smallest_toughness_, smallest_critical_opening_;
};

}  // namespace delamx

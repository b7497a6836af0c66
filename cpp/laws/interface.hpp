// All the cohesive springs of a model, with their histories.
//
// Openings and forces hold two numbers per spring: normal, then shear. Energies, forces and
// stiffnesses include the spring's length, and are per unit width.
#pragma once

#include <memory>
#include <vector>

#include "laws/cohesive_law.hpp"
#include "laws/tangent.hpp"

namespace delamx {

using Vector = std::vector<double>;

class SpringGroup;

class Interface {
 public:
  Interface(const std::vector<CohesiveLaw>& laws, const std::vector<int>& law_of_spring,
            const Vector& lengths);
  ~Interface();

  int size() const { return static_cast<int>(lengths_.size()); }
  double smallest_toughness() const { return smallest_toughness_; }
  double smallest_critical_opening() const { return smallest_critical_opening_; }

  // Returns the energy.
  double forces(const Vector& opening, Vector& force) const;
  void tangents(const Vector& opening, std::vector<Tangent>& tangent) const;
  // The multiple of `step` that moves no loaded spring further than its critical opening.
  double reach(const Vector& opening, const Vector& step) const;

  // Updates the frozen mode mix, and returns the largest relative change of a toughness in play.
  double adapt(const Vector& opening);
  void commit(const Vector& opening);
  void revert();  // undoes `adapt` since the last `commit`

  double dissipated(const Vector& opening) const;
  void damage(const Vector& opening, Vector& damage) const;

 private:
  void update_critical_openings();

  Vector lengths_, inverse_critical_;
  std::vector<std::unique_ptr<SpringGroup>> groups_;
  double smallest_toughness_, smallest_critical_opening_;
};

}  // namespace delamx

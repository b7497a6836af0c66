// The energy of the bulk under cooling and large rotations, and its tangent.
//
// The tangent is held for many iterations. Newton's method would then diverge on a slender arm,
// since every step across it stretches it. So the subcells' local displacements, and with them the
// stresses, are unknowns of their own, which the iteration brings to agree with the motion
// (Magisano, Leonetti and Garcea, 2017). Its rate is then the angle that has been turned since.
#pragma once

#include <vector>

#include "discretization/assembly.hpp"
#include "nonlinear/subcell_frame.hpp"

namespace delamx {

// Of the geometric stiffness, by the net force along a region within a column.
struct GeometricShares {
  double compression, tension;
  // The tangent has the stiffness of this tensile strain besides, which damps all turning. The
  // least keeps a loose piece from being spun by rounding.
  static constexpr double least = 1e-9;
  double damping = least;

  bool is_damped() const { return damping > least; }
  bool is_whole() const { return compression == 1 && tension == 1; }
};

using LocalDisplacements = std::vector<NodalArray>;  // by subcell

// Displacements and forces are by degree of freedom.
class NonlinearBulk {
 public:
  explicit NonlinearBulk(const Discretization& problem);

  std::size_t subcell_count() const { return links_.size(); }
  // The energy that cooling would store if nothing could move.
  double restrained_energy() const { return restrained_energy_; }

  // Adds the forces that the next step must cancel.
  BulkEvaluation evaluate(const Vector& displacements, double cooling,
                          const LocalDisplacements& local, Vector& forces);
  // Sets `local` to those of the last evaluation's motion, and moves them as the tangent has it.
  // Returns the largest angle through which the step turns something.
  double advance(const Vector& step, LocalDisplacements& local);
  void localize(const Vector& displacements, LocalDisplacements& local);

  // The largest change of a deformation gradient since the tangent was taken.
  double turn_since_tangent(const Vector& displacements, Range cells);
  // Takes the tangent of these cells, which are whole columns.
  void hold_tangent(const Vector& displacements, const LocalDisplacements& local, double cooling,
                    const GeometricShares& shares, Range cells);
  void tangent(int cell, int subcell, SubcellMatrix& matrix) const;

  // The geometric stiffness times a step: that of this configuration, and that of the tangent.
  void hold_present(const Vector& displacements, const LocalDisplacements& local, double cooling);
  void geometric_products(const Vector& step, Vector& present, Vector& held);

 private:
  Range subcells_of(Range cells) const {
    return {first_subcell_[cells.begin], first_subcell_[cells.end]};
  }
  SubcellArrays arrays(Range subcells, std::vector<SubcellState>& states);
  SubcellArrays arrays() { return arrays({0, static_cast<int>(links_.size())}, held_); }
  void add_kind(int cell, const Subcell& subcell);

  const Discretization& problem_;
  const SubcellKernels& kernels_;
  std::vector<SubcellKind> kinds_;
  Vector restrained_, modulus_times_area_;  // by kind
  double restrained_energy_ = 0;
  std::vector<SubcellLink> links_;
  std::vector<SubcellState> held_, present_;
  LocalDisplacements moved_;
  std::vector<int> first_subcell_;  // by cell, with one more entry for the end
};

}  // namespace delamx

// Large rotations of one subcell. For kernels/subcells.cpp alone.
//
// Its energy is that of the linear element under a local displacement v, which no rigid turn
// changes. Let F be its mean deformation gradient, and r what that leaves of its nodes' motion.
//
// Green's strain, without its term in the square of r, is the linear strain of
//
//   v = F'r + (F'F - I) X / 2.
//
// That is the material of St Venant and Kirchhoff, which collapses when it is compressed by a
// third. Biot's strain does not. With the rotation R of F and the nodes' positions x, it has
//
//   v = R'x - X.
#pragma once

#include "kernels/nodal_pack.hpp"

namespace delamx {
namespace {

class SubcellMotion {
 public:
  SubcellMotion(const SubcellFrame& frame, const NodalPack& displacements)
      : frame_(frame), rest_(displacements) {
    if (frame.measure == StrainMeasure::linear) return;
    gradient_ = outer(displacements, frame.gradients);
    if (frame.measure == StrainMeasure::green) {
      rest_ = displacements - gradient_ * frame.nodes;
      return;
    }
    const double cos = 2 + gradient_.trace(), sin = gradient_.yx - gradient_.xy;
    rotation_ = 1 / __builtin_sqrt(cos * cos + sin * sin) * Tensor{cos, -sin, sin, cos};
    // R' - I, without the cancellation that would drown a small strain.
    const double sine = rotation_.yx,
                 less = cos > 0 ? -sine * sine / (1 + rotation_.xx) : rotation_.xx - 1;
    rest_ = rotation_.transposed() * displacements + Tensor{less, sine, -sine, less} * frame.nodes;
  }
  SubcellMotion(const SubcellFrame& frame, const SubcellState& held)
      : frame_(frame),
        rest_(held.rest),
        gradient_(Tensor::from(held.gradient)),
        rotation_(Tensor::from(held.rotation)) {}

  void put(SubcellState& held) const {
    rest_.put(held.rest), gradient_.put(held.gradient), rotation_.put(held.rotation);
  }

  // v
  NodalPack local() const {
    if (frame_.measure != StrainMeasure::green) return rest_;
    return rest_ + gradient_.transposed() * rest_ + green_strain() * frame_.nodes;
  }

  // Minus the lesser principal value of Green's strain.
  double compression() const {
    const Tensor strain = green_strain();
    const double half = 0.5 * (strain.xx - strain.yy);
    return __builtin_sqrt(half * half + strain.xy * strain.xy) - 0.5 * strain.trace();
  }

  // Its change by a step of this mean gradient, up to a small rigid motion, which strains nothing.
  NodalPack change(const NodalPack& step, const Tensor& gradient) const {
    if (frame_.measure == StrainMeasure::green)
      return step + gradient_.transposed() * step + gradient.transposed() * rest_;
    if (frame_.measure == StrainMeasure::linear) return step;
    return rotation_.transposed() * step - inner(spin(), step) * (quarter_turn * rest_);
  }

  // The forces that do the same work as these do on v.
  NodalPack forces(const NodalPack& stress) const {
    if (frame_.measure == StrainMeasure::green)
      return stress + gradient_ * stress + outer(rest_, stress) * frame_.gradients;
    if (frame_.measure == StrainMeasure::linear) return stress;
    return rotation_ * stress - inner(stress, quarter_turn * rest_) * spin();
  }

  // Their change by a step, while those on v stay as they are.
  NodalPack geometric_forces(const NodalPack& stress, const NodalPack& step,
                             const Tensor& gradient) const {
    if (frame_.measure == StrainMeasure::green)
      return gradient * stress + outer(step - gradient * frame_.nodes, stress) * frame_.gradients;
    if (frame_.measure == StrainMeasure::linear) return {};
    const NodalPack turn = spin();
    const NodalPack moment =
        rotation_ * (quarter_turn * stress +
                     inner(stress, quarter_turn * rest_) / stretch() * frame_.gradients) -
        0.5 * inner(stress, rest_ + frame_.nodes) * turn;
    return inner(turn, step) * moment + inner(moment, step) * turn;
  }

 private:
  Tensor green_strain() const {
    const Tensor back = gradient_.transposed();
    return 0.5 * (gradient_ + back + back * gradient_);
  }
  // The trace of R'F.
  double stretch() const { return (rotation_.transposed() * (identity + gradient_)).trace(); }
  // The derivative of R's angle by the displacements.
  NodalPack spin() const { return (1 / stretch() * rotation_ * quarter_turn) * frame_.gradients; }

  const SubcellFrame& frame_;
  NodalPack rest_;               // r with Green's strain, and else v
  Tensor gradient_{0, 0, 0, 0};  // F - I
  Tensor rotation_ = identity;   // R, with Biot's strain
};

}  // namespace
}  // namespace delamx

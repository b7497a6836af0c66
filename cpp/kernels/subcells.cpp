// Compiled once per instruction set, under the same rules as kernels/build.cpp.
#include "kernels/subcell_motion.hpp"
#include "kernels/table.hpp"

namespace delamx {
namespace {

NodalArray local_of(const SubcellFrame& frame, const NodalArray& displacements) {
  NodalArray result;
  SubcellMotion(frame, NodalPack(displacements)).local().put(result);
  return result;
}

[[gnu::flatten]] BulkEvaluation evaluate(const SubcellArrays& subcells, const double* displacements,
                                         double cooling, const NodalArray* local, NodalArray* moved,
                                         double* forces) {
  BulkEvaluation total;
  for (int i = 0; i < subcells.count; ++i) {
    const SubcellLink& link = subcells.links[i];
    const SubcellKind& kind = subcells.kinds[link.kind];
    const SubcellMotion motion(kind.frame, gather(link, displacements));
    const NodalPack v = motion.local(), apart = v - local[i], free = cooling * NodalPack(kind.load);
    const NodalPack stress = times(kind.stiffness, v) - free, excess = times(kind.stiffness, apart);
    total.stored += 0.5 * inner(v, stress - free);
    if (kind.frame.measure != StrainMeasure::linear) total.mismatch += 0.5 * inner(apart, excess);
    if (kind.is_whole && kind.frame.measure == StrainMeasure::green)
      if (const double own = motion.compression(); own > total.compression) total.compression = own;
    const SubcellMotion held(kind.frame, subcells.held[i]);
    scatter(link, motion.forces(stress - excess) + held.forces(excess), forces);
    v.put(moved[i]);
  }
  return total;
}

[[gnu::flatten]] double advance(const SubcellArrays& subcells, const double* step,
                                const NodalArray* moved, NodalArray* local) {
  double largest = 0;
  for (int i = 0; i < subcells.count; ++i) {
    const SubcellFrame& frame = subcells.kinds[subcells.links[i].kind].frame;
    const NodalPack own = gather(subcells.links[i], step);
    const Tensor gradient = outer(own, frame.gradients);
    if (!(gradient.squared() <= largest)) largest = gradient.squared();
    (SubcellMotion(frame, subcells.held[i]).change(own, gradient) + moved[i]).put(local[i]);
  }
  return largest;
}

[[gnu::flatten]] double largest_change(const SubcellArrays& subcells, const double* displacements) {
  double largest = 0;
  for (int i = 0; i < subcells.count; ++i) {
    const SubcellLink& link = subcells.links[i];
    const Tensor change =
        outer(gather(link, displacements), subcells.kinds[link.kind].frame.gradients) +
        -1 * Tensor::from(subcells.held[i].gradient);
    if (change.squared() > largest) largest = change.squared();
  }
  return largest;
}

[[gnu::flatten]] void hold(const SubcellArrays& subcells, const double* displacements,
                           double cooling, const NodalArray* local) {
  for (int i = 0; i < subcells.count; ++i) {
    const SubcellKind& kind = subcells.kinds[subcells.links[i].kind];
    SubcellMotion(kind.frame, gather(subcells.links[i], displacements)).put(subcells.held[i]);
    (times(kind.stiffness, local[i]) - cooling * NodalPack(kind.load)).put(subcells.held[i].stress);
  }
}

[[gnu::flatten]] void tangent(const SubcellKind& kind, const SubcellState& held,
                              NodalArray* columns) {
  const SubcellMotion motion(kind.frame, held);
  Lanes numbers;
  for (int i = 0; i < width; ++i) numbers[i] = i;
  for (int axis = 0; axis < 2; ++axis)
    for (int node = 0; node < other_nodes; ++node) {
      NodalPack step;
      for (int p = 0; p < parts; ++p)
        (axis ? step.y : step.x)[p] = numbers == double(node - p * width) ? Lanes{} + 1 : Lanes{};
      const double x = kind.frame.gradients.axis[0][node], y = kind.frame.gradients.axis[1][node];
      const Tensor gradient = axis ? Tensor{0, 0, x, y} : Tensor{x, y, 0, 0};
      (motion.forces(times(kind.stiffness, motion.change(step, gradient))) +
       motion.geometric_forces(held.stress, step, gradient))
          .put(*columns++);
    }
}

[[gnu::flatten]] void add_geometric_product(const SubcellArrays& subcells, const double* step,
                                            double* forces) {
  for (int i = 0; i < subcells.count; ++i) {
    const SubcellLink& link = subcells.links[i];
    const SubcellFrame& frame = subcells.kinds[link.kind].frame;
    const NodalPack own = gather(link, step);
    scatter(link,
            SubcellMotion(frame, subcells.held[i])
                .geometric_forces(subcells.held[i].stress, own, outer(own, frame.gradients)),
            forces);
  }
}

}  // namespace

extern const SubcellKernels DELAMX_FOR_ISA(subcell_kernels_);
const SubcellKernels DELAMX_FOR_ISA(subcell_kernels_){
    local_of, evaluate, advance, largest_change, hold, tangent, add_geometric_product};

}  // namespace delamx

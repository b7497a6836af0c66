// What kernels/subcell_motion.hpp needs to know of a subcell.
#pragma once

#include "discretization/subcell_elasticity.hpp"
#include "kernels/kernels.hpp"
#include "kernels/subcell_table.hpp"

namespace delamx {

static_assert(other_nodes + 1 == max_cell_nodes);

// Without the first node's.
inline NodalArray as_array(const NodalVectors& values) {
  NodalArray array;
  for (int axis : {0, 1})
    for (int i = 0; i < other_nodes; ++i) array.axis[axis][i] = values(axis, i + 1);
  return array;
}

// With zero for the first node.
inline NodalVectors as_vectors(const NodalArray& array) {
  NodalVectors values = NodalVectors::Zero();
  for (int axis : {0, 1})
    for (int i = 0; i < other_nodes; ++i) values(axis, i + 1) = array.axis[axis][i];
  return values;
}

inline SubcellFrame frame_of(const Model& model, const EnrichedSpace& space, int cell,
                             const Subcell& subcell) {
  const CellMap map = space.placement().map(space.mesh(), cell);
  CutWeights weights = subcell.weights;
  add(added_share(subcell, true), whole_cell_weights(), weights);
  NodalVectors mean = NodalVectors::Zero();
  for (std::size_t q = 0; q < weights.size(); ++q)
    mean += weights[q] * strip_gradients(map.degree, map.box, cut_point(map.box, q));
  // Where the faces of a crack jam on an inclusion, they crush it and its surroundings.
  const StrainMeasure measure = !model.large_rotations                ? StrainMeasure::linear
                                : space.inclusions_near(cell).empty() ? StrainMeasure::green
                                                                      : StrainMeasure::biot;
  return {as_array(map.nodes), as_array((mean * map.nodes.transpose()).inverse() * mean), measure};
}

// Those that strain the linear element as the subcell is strained.
inline NodalVectors local_displacements(const SubcellFrame& frame,
                                        const NodalVectors& displacements) {
  return as_vectors(
      kernels().subcells->local(frame, as_array(displacements.colwise() - displacements.col(0))));
}

}  // namespace delamx

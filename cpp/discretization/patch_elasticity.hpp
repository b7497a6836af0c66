// The stiffness and the strains of one patch, whether it holds one material or several layers.
#pragma once

#include <memory>

#include "discretization/enriched_space.hpp"
#include "discretization/layered_patch.hpp"

namespace delamx {

using PatchVector = Eigen::Matrix<double, max_patch_dofs, 1>;

inline PatchVector gather(const Patch& patch, int nodes, const Vector& displacements) {
  PatchVector u = PatchVector::Zero();
  for (int i = 0; i < 2 * nodes; ++i) u[i] = displacements[patch.dofs[i / 2] + i % 2];
  return u;
}

class PatchElasticity {
 public:
  PatchElasticity(const Model& model, const EnrichedSpace& space, const Side& side);

  PatchMatrix stiffness() const;
  // At a point that lies in the given material.
  StrainMatrix strains(const Point& p, const Elasticity& material) const;

 private:
  int degree_;
  const Box& box_;
  const Patch& patch_;
  const Elasticity* material_;             // unless there are several
  std::unique_ptr<LayeredPatch> layered_;  // if there are
};

// Calls visit(layer's index, its heights) for each layer that has a visible part in `heights`.
template <class Visit>
void for_each_layer(const Specimen& specimen, const Interval& heights, Visit visit) {
  for (int i = specimen.layer_at(heights.begin); i <= specimen.layer_at(heights.end); ++i) {
    const Interval part = specimen.layers[i].heights.within(heights);
    if (part.length() > 1e-12 * heights.length()) visit(i, part);
  }
}

}  // namespace delamx

// Expresses the supports in the degrees of freedom.
#pragma once

#include "discretization/enriched_space.hpp"

namespace delamx {

Combination mean_displacement(const Specimen& specimen, const EnrichedSpace& space,
                              const Mean& mean);

// The ties first, then the constraints in their order.
void apply_supports(const Specimen& specimen, EnrichedSpace& space);

}  // namespace delamx

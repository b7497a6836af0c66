// What turns the axes of the cohesive points under large rotations.
#pragma once

#include <vector>

#include "discretization/assembly.hpp"

namespace delamx {

// By point, beside its opening terms. These get an entry for each degree of freedom that only a
// slope has.
//
// On a plane they are the slopes of its two faces. Round an inclusion both are that of a chord
// through it: a jammed inclusion's own faces are dented and cut into slivers, and axes that
// followed them would turn to let the contact through.
std::vector<std::vector<FaceSlopes>> face_slopes_of(const Model& model, const EnrichedSpace& space,
                                                    std::vector<std::vector<OpeningTerm>>& terms);

}  // namespace delamx

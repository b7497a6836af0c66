// The grips, rollers and loading noses that specimens are held by. None acts on a single point,
// where the displacement of an elastic solid would grow without limit as the mesh is refined.
#pragma once

#include "discretization/enriched_space.hpp"

namespace delamx {

enum class End { cracked, far };
constexpr int horizontal = 0, vertical = 1;

// Moves the arm's whole end face along `axis` by the combination; an empty one holds it.
void move_face(EnrichedSpace& space, End end, int arm, int axis, const Combination& by);
// Holds the mean of both arms' end faces. It stops a rigid motion and leaves the face free to turn.
void hold_mean(EnrichedSpace& space, End end, int axis);
// The mean downward displacement of the top surface under a nose at mid-span, as wide as one arm
// is thick.
Combination nose_deflection(const EnrichedSpace& space, const Specimen& specimen);
// Rollers under the cracked end and the far end.
void rest_on_rollers(EnrichedSpace& space);

}  // namespace delamx

// Double cantilever beam (ASTM D5528): each arm is pulled by the drive, and may slide and turn.
#include "specimens/fixtures.hpp"
#include "specimens/specimens.hpp"

namespace delamx {

void support_dcb(bool clamped, EnrichedSpace& space) {
  move_face(space, End::cracked, upper_arm, vertical, {{EnrichedSpace::drive, 1}});
  move_face(space, End::cracked, lower_arm, vertical, {{EnrichedSpace::drive, -1}});
  for (int axis : {horizontal, vertical}) {
    if (clamped)
      for (int arm : {lower_arm, upper_arm}) move_face(space, End::far, arm, axis, {});
    else
      hold_mean(space, End::far, axis);
  }
}

}  // namespace delamx

// Mixed-mode bending (ASTM D6671): a rigid, weightless lever rests on the mid-span and lifts the
// upper arm's end. The drive pushes its load point down.
#include "specimens/fixtures.hpp"
#include "specimens/specimens.hpp"

namespace delamx {

void support_mmb(const Specimen& specimen, EnrichedSpace& space) {
  rest_on_rollers(space);
  // The lift is an unknown of its own, so that only one number couples the two distant places.
  const int lift = space.add_dof();
  move_face(space, End::cracked, upper_arm, vertical, {{lift, 1}});

  // drive = ratio lift + (1 + ratio) deflection
  const double ratio = specimen.lever / (0.5 * specimen.length);
  Combination lever = nose_deflection(space, specimen);
  lever.push_back({lift, ratio / (1 + ratio)});
  lever.push_back({EnrichedSpace::drive, -1 / (1 + ratio)});
  space.constrain(lever, lift);
}

}  // namespace delamx

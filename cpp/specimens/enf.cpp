// End-notched flexure (ASTM D7905): three-point bending, with the drive at mid-span.
#include "specimens/fixtures.hpp"
#include "specimens/specimens.hpp"

namespace delamx {

void support_enf(const Specimen& specimen, EnrichedSpace& space) {
  rest_on_rollers(space);
  Combination lag = nose_deflection(space, specimen);
  lag.push_back({EnrichedSpace::drive, -1});
  space.constrain(lag);
}

}  // namespace delamx

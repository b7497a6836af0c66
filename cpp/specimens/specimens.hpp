// Each specimen states its supports and how the drive loads it.
#pragma once

#include "discretization/enriched_space.hpp"

namespace delamx {

void support_dcb(bool clamped, EnrichedSpace& space);
void support_enf(const Specimen& specimen, EnrichedSpace& space);
void support_mmb(const Specimen& specimen, EnrichedSpace& space);

inline void support(const Specimen& specimen, EnrichedSpace& space) {
  switch (specimen.kind) {
    case SpecimenKind::free_dcb:
      return support_dcb(false, space);
    case SpecimenKind::clamped_dcb:
      return support_dcb(true, space);
    case SpecimenKind::enf:
      return support_enf(specimen, space);
    case SpecimenKind::mmb:
      return support_mmb(specimen, space);
  }
}

}  // namespace delamx

// The mode mix of the bilinear law, which is taken over each whole process zone.
//
// A point slides before it opens, so its own mix changes as it breaks, and a toughness that
// followed it would add up to neither the criterion's value nor one that coarse steps could
// integrate. The mean over the zone, weighted by the rise of the damage, is the mode II share of
// the J-integral around it: the quantity that the criterion was fitted to.
#pragma once

#include <vector>

#include "laws/bilinear.hpp"

namespace delamx {

// `history` runs along the curve like `springs`, which index `opening`. Each mix moves by the share
// `relaxation` of the way. Returns the largest relative change of a toughness.
double adapt_mode_mix(const Bilinear& law, const std::vector<int>& springs, bool closed,
                      const double* opening, double relaxation, Bilinear::History* history);

}  // namespace delamx

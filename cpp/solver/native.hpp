#pragma once

#include <memory>

#include "discretization/assembly.hpp"
#include "solver/minimizer.hpp"
#include "solver/resting_specimen.hpp"
#include "solver/tolerances.hpp"

namespace delamx {

// Preconditioned quasi-Newton descent on the openings, with the bulk condensed.
std::unique_ptr<Minimizer> make_native_minimizer(const Discretization& problem,
                                                 Interface& interface, RestingSpecimen& specimen,
                                                 const Tolerances& tolerances,
                                                 Checkpoint checkpoint);

}  // namespace delamx

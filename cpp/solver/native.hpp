#pragma once

#include <memory>

#include "discretization/assembly.hpp"
#include "solver/minimizer.hpp"
#include "solver/proof.hpp"

namespace delamx {

// Preconditioned quasi-Newton descent on the openings, with the bulk condensed.
std::unique_ptr<Minimizer> make_native_minimizer(const Discretization& problem,
                                                 Interface& interface, Proof& proof,
                                                 Checkpoint checkpoint);

}  // namespace delamx

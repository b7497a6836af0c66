#pragma once

#include <memory>

#include "discretization/assembly.hpp"
#include "solver/minimizer.hpp"

namespace delamx {

// The paper's route: IPOPT on all the displacements, with the exact sparse Hessian.
std::unique_ptr<Minimizer> make_ipopt_minimizer(const Discretization& problem, Interface& interface,
                                                Checkpoint checkpoint);

}  // namespace delamx

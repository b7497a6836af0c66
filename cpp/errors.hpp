#pragma once

#include <stdexcept>

namespace delamx {

// The model is refused before it is solved.
struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

// The model is valid, but no equilibrium was found.
struct SolverError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace delamx

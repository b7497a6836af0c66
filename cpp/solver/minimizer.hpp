#pragma once

#include <functional>

#include "solver/bulk_state.hpp"

namespace delamx {

// Called often during a solve. It may throw to end the solve.
using Checkpoint = std::function<void()>;

struct Effort {
  long iterations = 0, factorizations = 0, subdivisions = 0;
};

// Finds a local minimum of the energy, starting from the last accepted one.
class Minimizer {
 public:
  virtual ~Minimizer() = default;

  // Both return whether they converged. `resume` goes on after the laws have adapted.
  virtual bool minimize(double drive) = 0;
  virtual bool resume() = 0;
  virtual const BulkState& state() const = 0;
  virtual void accept() = 0;

  Effort effort;
};

}  // namespace delamx

#pragma once

#include <functional>

#include "solver/bulk_state.hpp"

namespace delamx {

// Called often during a solve. It may throw to end the solve.
using Checkpoint = std::function<void()>;
// Calling it goes back to the moment at which it was made.
using Bookmark = std::function<void()>;

struct Effort {
  long iterations = 0, factorizations = 0, subdivisions = 0;
};

enum class Outcome { converged, failed, fell };

// Finds a local minimum of the energy, starting from the last accepted one.
class Minimizer {
 public:
  virtual ~Minimizer() = default;

  // It may end early, with `fell`, once the load is on its way below `least_load`.
  virtual Outcome minimize(double drive, double least_load) = 0;
  // Goes on after the laws have adapted.
  virtual Outcome resume() = 0;
  // Goes on more carefully, as the proof has refused the state. `rebuilt` is the proof's.
  virtual Outcome retry(const BulkState& rebuilt) = 0;
  // Called after a step has failed, before it is tried again in halves.
  virtual void recover() {}

  virtual const BulkState& state() const = 0;
  virtual void accept(const BulkState& proven) = 0;
  // Of the last accepted state.
  virtual Bookmark bookmark() = 0;

  Effort effort;
};

}  // namespace delamx

#pragma once

#include <functional>
#include <memory>

#include "condensation/condensed_specimen.hpp"
#include "discretization/assembly.hpp"
#include "minimizers/preconditioner.hpp"
#include "minimizers/tolerances.hpp"

namespace delamx {

class Linearization;

// Called often during a solve. It may throw to end the solve.
using InterruptCheck = std::function<void()>;
// Calling it goes back to the moment at which it was made.
using Snapshot = std::function<void()>;

struct Effort {
  long iterations = 0, factorizations = 0, subdivisions = 0;
};

// Only a linearised specimen can be unstable. To the stepper that is one more way to fail.
enum class Outcome { converged, failed, fell, unstable };

// Finds a local minimum of the energy, starting from the last accepted one.
class Minimizer {
 public:
  virtual ~Minimizer() = default;

  // It may end early, with `fell`, once the load is on its way below `least_load`.
  virtual Outcome minimize(double load_parameter, double least_load) = 0;
  // The same from a given state, for a bulk that has been linearised anew.
  virtual Outcome minimize_from(const BulkState& start, double least_load) = 0;
  // Goes on after the mode mix has been updated.
  virtual Outcome resume() = 0;
  // Goes on more carefully, as the equilibrium check has refused the state. `rebuilt` is the
  // state that it found instead.
  virtual Outcome retry(const BulkState& rebuilt) = 0;
  // Called after a step has failed, before it is tried again in halves.
  virtual void recover() {}

  virtual const BulkState& state() const = 0;
  // Whether it has passed through an unstable state since the last accepted one.
  virtual bool has_snapped() const { return false; }
  virtual void accept(const BulkState& passed) = 0;
  // Of the last accepted state.
  virtual Snapshot snapshot() = 0;

  Effort effort;
};

// Preconditioned quasi-Newton descent on the openings, with the bulk condensed.
std::unique_ptr<Minimizer> make_native_minimizer(const Discretization& problem,
                                                 Interface& interface, CondensedSpecimen& specimen,
                                                 Preconditioner& preconditioner,
                                                 const Tolerances& tolerances,
                                                 InterruptCheck interrupt_check);
// IPOPT on the whole sparse problem, with exact Hessians. A model that is not proportional needs
// its `linearization`, which is given each solution to judge.
std::unique_ptr<Minimizer> make_ipopt_minimizer(const Discretization& problem, Interface& interface,
                                                Linearization* linearization,
                                                InterruptCheck interrupt_check);

}  // namespace delamx

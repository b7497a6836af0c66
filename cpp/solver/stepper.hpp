// Takes the specimen from one proven equilibrium to the next.
#pragma once

#include <memory>

#include "solver/minimizer.hpp"
#include "solver/proof.hpp"

namespace delamx {

class Stepper {
 public:
  // Sees each new state, while `bookmark` still leads back to the one before it.
  using Listener = std::function<void(const BulkState& state, double cohesive_energy)>;

  Stepper(const Discretization& problem, const Checkpoint& checkpoint);

  // In as many strides as it takes; throws SolverError if halving them does not help. Returns
  // false, and stays where it was, once the load is on its way below `least_load`.
  bool advance_to(double target, const Listener& listener, double least_load = -unlimited.normal);
  Bookmark bookmark();

  const BulkState& state() const { return accepted_; }
  double cohesive_energy() const { return cohesive_energy_; }
  const Interface& interface() const { return interface_; }
  const Effort& effort() const { return minimizer_->effort; }

 private:
  double safe_increase() const;
  Outcome settle(double drive, double least_load);
  void accept(const Listener& listener);

  Interface interface_;
  Proof proof_;
  std::unique_ptr<Minimizer> minimizer_;
  BulkState accepted_, next_;
  double cohesive_energy_ = 0;
};

}  // namespace delamx

// Takes the specimen from one verified equilibrium to the next.
#pragma once

#include <memory>
#include <optional>

#include "minimizers/minimizer.hpp"
#include "stepping/equilibrium_check.hpp"

namespace delamx {

class NonlinearIteration;

class Stepper {
 public:
  // Sees each new state, while `snapshot` still leads back to the one before it.
  using Listener = std::function<void(const BulkState& state, double total_energy)>;

  // The laws take the places of the layout's. Displacements can be recovered only with
  // `keep_factors`.
  Stepper(const Discretization& problem, const std::vector<CohesiveLaw>& laws,
          const InterruptCheck& interrupt_check, bool keep_factors = false);
  ~Stepper();

  // Cools the specimen and lets its dead loads act, with no load applied.
  void come_to_rest();
  // Short enough to give the initial stiffness.
  double first_increment() const;
  // The equilibrium at one load parameter, or under one load, as the `trial`. False if there is
  // none.
  bool try_at(double load_parameter);
  bool try_under(double load, double guess);

  // In as many increments as it takes; throws SolverError if halving them does not help. Returns
  // false, and stays where it was, once the load is on its way below `least_load`.
  bool advance_to(double target, const Listener& listener, double least_load = -unlimited.normal);
  // One increment towards the target, or less far. Returns the load parameter at which it ended,
  // and whether it has an equilibrium there, the `trial`, which is then to be accepted or
  // discarded. It has none if the load fell below `least_load` of that load parameter.
  struct Attempt {
    double load_parameter;
    bool held;
  };
  Attempt attempt(double target, const std::function<double(double)>& least_load);
  const BulkState& trial() const { return check_.state(); }
  double trial_load() const { return tolerances_.carries_nothing(trial()) ? 0 : trial().reaction; }
  double trial_energy() const { return check_.energies().elastic + check_.energies().cohesive; }
  void accept(const Listener& listener);
  void discard() { interface_.revert(); }
  // Breaks a point for good, by this work per area. The accepted state is then out of balance.
  void sever(int point, double work);
  // Finds and accepts the equilibrium at the same load parameter, or throws SolverError.
  void settle_in_place(const Listener& listener = [](const BulkState&, double) {});
  Snapshot snapshot();

  const BulkState& state() const { return accepted_; }
  const Energies& energies() const { return energies_; }
  // The same state with all the points listed, until the next call.
  const BulkState& completed(const BulkState& state);
  const Interface& interface() const { return interface_; }
  CondensedSpecimen& specimen() { return specimen_; }
  Effort effort() const;
  // The largest compressive strain of a cell in any state so far, if that is beyond the theory of
  // large rotations; else 0.
  double excessive_strain() const { return excessive_strain_; }

 private:
  double safe_increase() const;
  // Returns nothing if more points have become active, and the step must start again.
  std::optional<Outcome> settle(double load_parameter, double least_load);
  // Goes on from the minimiser's first answer, until the mode mix agrees and the check passes.
  std::optional<Outcome> finish(Outcome outcome);
  bool makes_energy() const;
  void bear_dead_loads();
  void cool();

  const Discretization& problem_;
  Interface interface_;
  CondensedSpecimen specimen_;
  Preconditioner preconditioner_;
  Tolerances tolerances_;
  EquilibriumCheck check_;
  double critical_opening_;   // the smallest of the layout's own laws
  double settled_toughness_;  // the mode mix is updated until no toughness changes by this share
  std::unique_ptr<NonlinearIteration> nonlinear_;  // unless the model is proportional
  std::unique_ptr<Minimizer> minimizer_;
  BulkState accepted_, next_, completed_;
  Energies energies_;
  // After a failure, the increments stay this short until they are past it.
  double failed_at_ = 0, halved_increment_ = unlimited.normal;
  int halvings_ = 0, mix_rounds_ = 0;
  bool is_at_rest_ = true;  // the latter unless it is being cooled
  double excessive_strain_ = 0;
  double stiffness_ = 0;  // as `try_under` last found it
};

}  // namespace delamx

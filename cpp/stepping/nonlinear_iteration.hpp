// Finds an equilibrium of a specimen that is cooled or turns far, by a sequence of linearised ones.
//
// The tangent is held for as long as that pays. Where this does not converge, as when a ply snaps
// through, the tangent is taken anew each time and damped, so that the specimen creeps to its new
// shape (Levenberg and Marquardt). An equilibrium that is a saddle is left along its buckling mode.
#pragma once

#include <functional>
#include <optional>

#include "minimizers/minimizer.hpp"
#include "nonlinear/buckling.hpp"
#include "stepping/equilibrium_check.hpp"

namespace delamx {

class NonlinearIteration {
 public:
  // Minimises the linearised specimen from a state, and has the check verify the result.
  using Relax = std::function<Outcome(const BulkState& start)>;

  NonlinearIteration(const Discretization& problem, const Interface& interface,
                     CondensedSpecimen& specimen, Preconditioner& preconditioner,
                     const Tolerances& tolerances, const EquilibriumCheck& check);

  Linearization& linearization() { return linearization_; }
  long renewals() const { return renewals_; }

  // Until `end_cooling`, the path goes along the cooling's share, which is set here.
  void cool_to(double share) { linearization_.cooling = share; }
  // Where the supports would be at that share, if they went on as before.
  double predicted_load_parameter();
  // The last accepted equilibrium becomes that of no displacement.
  void end_cooling();

  Outcome solve(double load_parameter, const Relax& relax);
  std::shared_ptr<const Vector> displacements() const {
    return std::make_shared<Vector>(linearization_.configuration.displacements);
  }
  void accept(bool has_snapped);
  Snapshot snapshot();

 private:
  struct Goal {
    double load_parameter;
    const Relax& relax;
    bool is_predicted;  // whether the configuration is still the path's extrapolation
  };
  struct Pass {
    Outcome outcome;
    // The energy that the correction was worth, as a multiple of what may be left. Infinite if the
    // correction was not the whole way.
    double gain = 0;
    Linearization::Correction correction{};
  };

  void predict(double load_parameter);
  BulkState start(const Goal& goal);
  // One linearised solve and its correction. If it fails, the configuration stays as it was.
  Pass pass(Goal& goal, double longest_turn);
  Outcome iterate_with_held_tangent(Goal goal);
  Outcome iterate_with_damping(Goal goal);
  bool renew(const GeometricShares& shares);
  // With as much of the geometric stiffness as is stable, from the level on.
  bool renew_from(int level);
  bool leave_saddle();
  // Against buckling, with the points' tangents at these openings. Nothing if no tangent is stable
  // with them.
  std::optional<double> safe_factor(const Vector& opening);
  // Returns false, and stays, unless that lowers the energy.
  bool move_along_mode();

  const Discretization& problem_;
  const Interface& interface_;
  CondensedSpecimen& specimen_;
  Preconditioner& preconditioner_;
  const Tolerances& tolerances_;
  const EquilibriumCheck& check_;
  Linearization linearization_;
  Buckling buckling_;
  ConfigurationPath path_;
  bool is_cooling_ = true, is_smooth_ = true, is_renewal_due_ = false;
  bool is_near_buckling_ = false;         // by the last test
  bool is_apart_ = false;                 // whether the last accepted equilibrium bears no load
  int level_ = 0, extra_iterations_ = 0;  // since the last renewal
  long renewals_ = 0;
  double stable_until_ = 0;
};

}  // namespace delamx

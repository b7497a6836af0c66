#include "solver/native.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "solver/descent.hpp"
#include "solver/negative_curvature.hpp"
#include "solver/quasi_newton.hpp"

namespace delamx {

namespace {

constexpr int memory = 8;
constexpr int iterations_per_refresh = 6;
// So far below the tolerance, a decrement is rounding and further iterations gain nothing.
constexpr double hopeless = 1e-8;

class NativeMinimizer : public Minimizer {
 public:
  NativeMinimizer(const Discretization& problem, Interface& interface, Proof& proof,
                  Checkpoint checkpoint)
      : interface_(interface),
        settings_(problem.model.solver),
        checkpoint_(std::move(checkpoint)),
        tolerances_(proof.tolerances()),
        at_rest_(proof.at_rest()),
        preconditioner_(problem, at_rest_),
        quasi_newton_(interface.size(), memory),
        negative_curvature_(interface.size()),
        descent_(interface),
        direction_(interface.size()),
        tangents_(interface.size()) {
    past_.fill(direction_);
  }

  Outcome minimize(double drive, double least_load) override {
    snapped_ = false;
    tolerance_ = settings_.tolerance;
    least_load_ = least_load;
    predict(drive);
    interface_.adapt(descent_.state.opening);
    return resume();
  }

  Outcome resume() override {
    descent_.evaluate();
    bool stable = refresh(true);
    int age = 0;  // iterations since the last refresh
    for (int iteration = 0; iteration < settings_.max_iterations; ++iteration) {
      checkpoint_();
      ++effort.iterations;
      const double enough = tolerances_.energy(state(), tolerance_);
      quasi_newton_.descend(preconditioner_, descent_.gradient(), direction_);
      const double decrement = -dot(direction_.opening, descent_.gradient());
      if (!std::isfinite(decrement)) return Outcome::failed;
      const double length = decrement > 0 ? descent_.move(direction_) : 0;
      // Forces that are out of balance beside a grip cost no energy, and yet they count in the
      // load.
      const double miss = dot(state().opening, descent_.gradient());
      if (age > 0 && state().reaction + miss / state().drive < least_load_) return Outcome::fell;
      const bool balanced = std::abs(miss) <= tolerances_.identity(state(), tolerance_) ||
                            decrement < hopeless * enough;

      if (decrement > enough || (!balanced && length > 0)) {
        if (length == 0 && age == 0) return Outcome::failed;
        if (length > 0)
          quasi_newton_.learn(length, direction_, descent_.previous_gradient(),
                              descent_.gradient());
        if (++age < iterations_per_refresh && length > 0) continue;
      } else if (descent_.last_gain() <= enough || length == 0) {
        // Level ground, where only the present tangents can tell a minimum from a saddle.
        interface_.tangents(descent_.state.opening, tangents_);
        if (preconditioner_.is_stable(tangents_)) {
          if (stable || age == 0) return Outcome::converged;
        } else if (age == 0 && !leave_saddle(enough)) {
          return Outcome::converged;
        }
      }
      stable = refresh(stable || !descent_.was_limited());
      age = 0;
    }
    return Outcome::failed;
  }

  Outcome retry(const BulkState& rebuilt) override {
    // At first the tolerance is to blame, and then the rounding errors of the updates.
    if (tolerance_ < settings_.tolerance) preconditioner_.reset();
    tolerance_ *= 0.3;
    descent_.state = rebuilt;
    return resume();
  }

  const BulkState& state() const override { return descent_.state; }

  void accept(const BulkState& proven) override {
    std::rotate(past_.rbegin(), past_.rbegin() + 1, past_.rend());
    past_[0] = proven;
    const bool turned = (past_[0].drive - past_[1].drive) * (past_[1].drive - past_[2].drive) < 0;
    smooth_ = snapped_ ? 1 : turned ? 2 : std::min(smooth_ + 1, 3);
  }

  Bookmark bookmark() override {
    return [this, past = past_, smooth = smooth_] {
      past_ = past;
      smooth_ = smooth;
    };
  }

 private:
  // Scales the last state to the new drive, which is safe, then moves towards the extrapolation
  // of the last few as far as that lowers the energy.
  void predict(double drive) {
    BulkState& state = descent_.state;
    state = past_[0];
    const bool from_rest = state.drive == 0;
    state.scale(from_rest ? 0 : drive / state.drive);
    state.drive = drive;
    if (from_rest) at_rest_.respond(Vector(state.force), drive, state);
    if (smooth_ < 2 || (drive - past_[0].drive) * (past_[0].drive - past_[1].drive) <= 0) return;

    direction_ = state;
    direction_.scale(-1);
    for (int i = 0; i < smooth_; ++i) {
      double weight = 1;
      for (int j = 0; j < smooth_; ++j)
        if (j != i) weight *= (drive - past_[j].drive) / (past_[i].drive - past_[j].drive);
      if (!(std::abs(weight) < 100)) return;
      direction_.add(weight, past_[i]);
    }
    direction_.drive = 0;
    descent_.evaluate();
    if (dot(direction_.opening, descent_.gradient()) < 0 &&
        dot(direction_.opening, direction_.force) > tolerances_.energy(state, tolerance_))
      descent_.move(direction_);
  }

  // Brings the preconditioner up to date. Returns whether the preconditioner now
  // holds the true tangents, which proves that the state is stable.
  bool refresh(bool maybe_stable) {
    // A running crack must meet the toughness of its own mode, not that of the last step.
    if (descent_.was_limited() && interface_.adapt(descent_.state.opening)) descent_.evaluate();
    interface_.tangents(descent_.state.opening, tangents_);
    const bool stable = maybe_stable && preconditioner_.follow(tangents_);
    if (!stable) preconditioner_.follow_convex(tangents_);
    effort.factorizations += preconditioner_.changed();
    snapped_ |= !stable;
    quasi_newton_.forget();
    return stable;
  }

  // Returns false if the state is a minimum after all, to within the tolerance.
  bool leave_saddle(double enough) {
    preconditioner_.follow_convex(tangents_);
    if (!negative_curvature_.find(preconditioner_, tangents_, direction_)) return false;
    if (dot(direction_.opening, descent_.gradient()) > 0) direction_.scale(-1);
    const double first = 0.1 * interface_.reach(descent_.state.opening, direction_.opening);
    return std::isfinite(first) && descent_.move(direction_, first) > 0 &&
           descent_.last_gain() > enough;
  }

  Interface& interface_;
  SolverSettings settings_;
  Checkpoint checkpoint_;
  const Tolerances& tolerances_;
  LinearResponse& at_rest_;
  double tolerance_ = 0, least_load_ = 0;
  Preconditioner preconditioner_;
  QuasiNewton quasi_newton_;
  NegativeCurvature negative_curvature_;
  Descent descent_;
  BulkState direction_;
  std::vector<Tangent> tangents_;
  std::array<BulkState, 3> past_;  // accepted states, the newest first
  int smooth_ = 1;                 // how many of them lie on one smooth branch
  bool snapped_ = false;
};

}  // namespace

std::unique_ptr<Minimizer> make_native_minimizer(const Discretization& problem,
                                                 Interface& interface, Proof& proof,
                                                 Checkpoint checkpoint) {
  return std::make_unique<NativeMinimizer>(problem, interface, proof, std::move(checkpoint));
}

}  // namespace delamx

#include "solver/preconditioner.hpp"

#include <algorithm>
#include <cmath>

#include "errors.hpp"

namespace delamx {

namespace {

// A tangent may drift by this share before it is updated. Softening decides whether a state is a
// minimum, so it is held to less, above all in the test for that.
constexpr double stiff_drift = 0.5;
constexpr double followed_softening_drift = 0.2;
constexpr double tested_softening_drift = 0.03;

// These are shares of the spring's stiffness at rest, or of the bulk's if that is softer.
constexpr double negligible_stiffness = 1e-3;
// Holds an inclusion that has debonded all round.
constexpr double inclusion_floor = 1e-6;
// Holds an arm that has come off, and is far below the bending stiffness of a long arm.
constexpr double mid_plane_floor = 1e-11;

}  // namespace

Preconditioner::Preconditioner(const Discretization& problem, const LinearResponse& at_rest)
    : pristine_(at_rest), current_(at_rest) {
  for (int s = 0; s < problem.spring_count(); ++s) {
    const double rest = pristine_.stiffness()[s].nn;
    const double scale = std::min(rest, problem.modulus_beside(s));
    const bool on_inclusion = problem.space.springs()[s].inclusion >= 0;
    negligible_.push_back(negligible_stiffness * scale);
    floor_.push_back(
        std::max((on_inclusion ? inclusion_floor : mid_plane_floor) * scale, 1e-14 * rest));
  }
  changes_.reserve(2 * problem.spring_count());
  current_.reserve_updates();
}

void Preconditioner::collect_changes(const std::vector<Tangent>& tangents, bool convex,
                                     double softening_drift) {
  changes_.clear();
  for (int s = 0; s < static_cast<int>(tangents.size()); ++s) {
    std::array<Mode, 2> wanted = modes(tangents[s]);
    double allowed[2];
    for (int m : {0, 1}) {
      double& stiffness = wanted[m].stiffness;
      if ((convex ? stiffness : std::abs(stiffness)) < negligible_[s]) stiffness = 0;
      stiffness += floor_[s];
      allowed[m] = stiffness > 0 ? stiff_drift * stiffness : -softening_drift * stiffness;
    }
    const Tangent drift = wanted[0].tangent() + wanted[1].tangent() - current_.stiffness()[s];
    const auto between = [&](int a, int b) {
      const auto [normal, shear] = drift * wanted[a].direction.data();
      return normal * wanted[b].direction[0] + shear * wanted[b].direction[1];
    };
    if (std::abs(between(0, 0)) <= allowed[0] && std::abs(between(1, 1)) <= allowed[1] &&
        between(0, 1) * between(0, 1) <= allowed[0] * allowed[1])
      continue;
    for (const Mode& mode : modes(drift))
      if (std::abs(mode.stiffness) > 0.1 * std::min(allowed[0], allowed[1]))
        changes_.push_back({s, mode});
  }
}

bool Preconditioner::follow(const std::vector<Tangent>& tangents) {
  collect_changes(tangents, false, followed_softening_drift);
  return changes_.empty() || current_.update(changes_);
}

bool Preconditioner::is_stable(const std::vector<Tangent>& tangents) {
  collect_changes(tangents, false, tested_softening_drift);
  return changes_.empty() || current_.would_be_stable(changes_);
}

void Preconditioner::follow_convex(const std::vector<Tangent>& tangents) {
  collect_changes(tangents, true, 0);
  // Only rounding can make this unstable: start afresh, with firmer floors each time.
  for (int attempt = 0; !current_.update(changes_); ++attempt) {
    if (attempt == 12) throw SolverError("the stiffness is singular");
    reset();
    if (attempt > 0)
      for (double& floor : floor_) floor *= 10;
    collect_changes(tangents, true, 0);
  }
}

Tangent Preconditioner::excess(int s, const Tangent& tangent) const {
  return current_.stiffness()[s] - tangent - Tangent{1, 0, 1} * floor_[s];
}

}  // namespace delamx

#include "minimizers/preconditioner.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "errors.hpp"

namespace delamx {

namespace {

// A tangent may drift by this share before it is updated. Softening decides whether a state is a
// minimum, so it is held to less, above all in the test for that.
constexpr double stiff_drift = 0.5;
constexpr double followed_softening_drift = 0.2;
constexpr double tested_softening_drift = 0.03;
constexpr double leak = 0.3;
// Until its changes add up to so many points' stiffness, a few more iterations cost less than the
// update of a substructure.
constexpr double worth_an_update = 3;

// These are shares of the point's stiffness at rest, or of the bulk's if that is softer.
constexpr double negligible_stiffness = 1e-3;
// Holds an inclusion that has debonded all round.
constexpr double inclusion_floor = 1e-6;
// Holds an arm that has come off, and is far below the bending stiffness of a long arm.
constexpr double mid_plane_floor = 1e-11;
// Arms resist sliding far more than parting, and one that has come off could slide away freely.
constexpr double firmer_in_shear = 1e3;
// Tenfold each. Firmer floors than that would slow the descent too much.
constexpr int most_firmings = 4;

// These two settle most points without eigenvectors.
bool is_still_firm(const Tangent& tangent, const Tangent& held, double negligible) {
  return std::min(tangent.nn, tangent.ss) > 4 * negligible &&
         16 * std::max(tangent.ns * tangent.ns, held.ns * held.ns) <= tangent.nn * tangent.ss &&
         4 * std::abs(tangent.nn - held.nn) <= tangent.nn &&
         4 * std::abs(tangent.ss - held.ss) <= tangent.ss;
}

bool is_still_open(const Tangent& tangent, const Tangent& held, double negligible,
                   const Tangent& floor) {
  const auto size = [](const Tangent& t) {
    return std::max(std::abs(t.nn), std::abs(t.ss)) + std::abs(t.ns);
  };
  const Tangent off = held - floor;
  return size(tangent) < negligible && std::abs(off.nn) <= stiff_drift * floor.nn &&
         std::abs(off.ss) <= stiff_drift * floor.ss &&
         off.ns * off.ns <= 0.25 * stiff_drift * stiff_drift * floor.nn * floor.ss;
}

}  // namespace

Preconditioner::Preconditioner(const Discretization& problem, const LinearResponse& at_rest)
    : at_rest_(at_rest), current_(at_rest), closing_(2 * problem.point_count()) {
  int on_inclusions = 0;
  for (int s = 0; s < problem.point_count(); ++s) {
    const double rest = at_rest_.stiffness()[s].nn;
    const double scale = std::min(rest, problem.modulus_beside(s));
    const bool on_inclusion = problem.space.points()[s].inclusion >= 0;
    negligible_.push_back(negligible_stiffness * scale);
    const double floor =
        std::max((on_inclusion ? inclusion_floor : mid_plane_floor) * scale, 1e-14 * rest);
    floor_.push_back({floor, 0, on_inclusion ? floor : firmer_in_shear * floor});
    on_inclusions += on_inclusion;
  }
  is_rounded_ = 2 * on_inclusions > problem.point_count() && !problem.model.large_rotations;
  if (is_rounded_) current_.round();
}

void Preconditioner::reset() {
  current_ = at_rest_, touched_ = 0;
  if (is_rounded_) current_.round();
}

void Preconditioner::use_double_precision() {
  if (!std::exchange(is_rounded_, false)) return;
  reset();
}

void Preconditioner::spread(BulkState& step, Range window) {
  closing_forces(current_.stiffness(), step, window, closing_);
  current_.respond_around(closing_, window, step);
}

void Preconditioner::raise_floor() {
  is_rounded_ = false;
  reset();
  if (floor_raises_++ < most_firmings)
    for (Tangent& floor : floor_) floor = floor * 10;
}

Preconditioner::Drift Preconditioner::drift(int s, const Tangent& tangent, bool convex,
                                            double softening_drift) const {
  const auto followed = [&](const Mode& mode) {
    const auto [normal, shear] = mode.direction;
    const double size = convex ? mode.stiffness : std::abs(mode.stiffness);
    return floor_[s].nn * normal * normal + floor_[s].ss * shear * shear +
           (size < negligible_[s] ? 0 : mode.stiffness);
  };
  const auto allowance = [&](double stiffness) {
    return stiffness > 0 ? stiff_drift * stiffness : -softening_drift * stiffness;
  };
  const Tangent& held = current_.stiffness()[s];
  if (is_still_firm(tangent, held, negligible_[s]) ||
      is_still_open(tangent, held, negligible_[s], floor_[s]))
    return {{}, -1, false};

  std::array<Mode, 2> wanted{Mode{tangent.nn, {1, 0}}, Mode{tangent.ss, {0, 1}}};
  if (tangent.ns != 0) wanted = modes(tangent);
  for (Mode& mode : wanted) mode.stiffness = followed(mode);
  double allowed[2] = {allowance(wanted[0].stiffness), allowance(wanted[1].stiffness)};
  // As the modes turn, the stiffer one leaks into the softer, which would then never be close.
  const double larger = std::max(std::abs(wanted[0].stiffness), std::abs(wanted[1].stiffness));
  if (tangent.ns != 0 && larger > negligible_[s])
    for (double& one : allowed)
      one = std::max({one, negligible_[s], leak * softening_drift * larger});
  const Tangent size = wanted[0].tangent() + wanted[1].tangent() - held;
  const auto between = [&](int a, int b) {
    const auto [normal, shear] = size * wanted[a].direction.data();
    return normal * wanted[b].direction[0] + shear * wanted[b].direction[1];
  };
  const bool close = std::abs(between(0, 0)) <= allowed[0] &&
                     std::abs(between(1, 1)) <= allowed[1] &&
                     between(0, 1) * between(0, 1) <= allowed[0] * allowed[1];
  return {size, close ? -1 : std::min(allowed[0], allowed[1]),
          wanted[0].stiffness < 0 || wanted[1].stiffness < 0};
}

void Preconditioner::collect_changes(const std::vector<Tangent>& tangents, Range window,
                                     bool convex, double softening_drift) {
  changes_.clear();
  for (int s = window.begin; s < window.end; ++s) {
    const Drift found = drift(s, tangents[s], convex, softening_drift);
    if (found.allowed < 0) continue;
    for (const Mode& mode : modes(found.size))
      if (std::abs(mode.stiffness) > 0.1 * found.allowed) changes_.push_back({s, mode});
  }
}

Range Preconditioner::nonlinear(const std::vector<Tangent>& tangents, Range window) const {
  const auto rests = [&](int s) {
    const Drift found = drift(s, tangents[s], false, 0);
    return found.allowed < 0 && !found.softening;
  };
  while (!window.empty() && rests(window.begin)) ++window.begin;
  while (!window.empty() && rests(window.end - 1)) --window.end;
  return window;
}

bool Preconditioner::apply_changes() {
  if (!changes_.empty()) touched_ = std::max(touched_, changes_.back().point + 1);
  return current_.update(changes_);
}

bool Preconditioner::follow(const std::vector<Tangent>& tangents, Range window) {
  collect_changes(tangents, window, false, followed_softening_drift);
  return changes_.empty() || apply_changes();
}

bool Preconditioner::follow_roughly(const std::vector<Tangent>& tangents, Range window) {
  collect_changes(tangents, window, false, followed_softening_drift);
  auto kept = changes_.begin();
  for (auto next = changes_.begin(); next != changes_.end();) {
    const int end = current_.whole_substructures({next->point, next->point + 1}).end;
    const auto first = next;
    double worth = 0;
    for (; next != changes_.end() && next->point < end; ++next)
      worth += std::abs(next->mode.stiffness) * negligible_stiffness / negligible_[next->point];
    if (!(worth < worth_an_update)) kept = std::move(first, next, kept);
  }
  changes_.erase(kept, changes_.end());
  return changes_.empty() || apply_changes();
}

bool Preconditioner::follow_closely(const std::vector<Tangent>& tangents, Range window) {
  collect_changes(tangents, window, false, tested_softening_drift);
  return changes_.empty() || apply_changes();
}

void Preconditioner::follow_convex(const std::vector<Tangent>& tangents, Range window) {
  collect_changes(tangents, window, true, 0);
  // Only buckling or rounding can make this unstable: start afresh, with firmer floors each time.
  // The points outside the window keep the stiffness that they had.
  std::vector<Tangent> wanted;
  for (int attempt = 0; !apply_changes(); ++attempt) {
    if (attempt == 1 && may_buckle_) throw UnstableBulk{};
    if (attempt == 12) throw SolverError("the stiffness is singular");
    if (attempt == 0) {
      wanted = current_.stiffness();
      std::copy_n(&tangents[window.begin], window.size(), &wanted[window.begin]);
    } else if (!std::exchange(is_rounded_, false)) {
      for (Tangent& floor : floor_) floor = floor * 10;
    }
    const Range touched{0, std::max(touched_, window.end)};
    reset();
    collect_changes(wanted, touched, true, 0);
  }
}

Tangent Preconditioner::excess(int s, const Tangent& tangent) const {
  return current_.stiffness()[s] - tangent - floor_[s];
}

}  // namespace delamx

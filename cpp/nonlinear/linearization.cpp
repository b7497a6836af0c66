#include "nonlinear/linearization.hpp"

#include <algorithm>

namespace delamx {

namespace {

// Below this gradient a substructure is at rest, as far ahead of a crack. It keeps its first
// tangent, whose factors it shares with its copies.
constexpr double resting_gradient = 1e-6;

}  // namespace

Linearization::Linearization(const Discretization& problem, const Interface& interface,
                             CondensedSpecimen& specimen)
    : problem_(problem),
      interface_(interface),
      specimen_(specimen),
      bulk_(problem),
      points_(problem),
      base_(interface.size()),
      tangents_(interface.size()),
      opening_(2 * interface.size()),
      force_(opening_),
      excess_(opening_),
      closing_(opening_) {
  configuration = {Vector(problem.space.dof_count()), LocalDisplacements(bulk_.subcell_count()),
                   opening_, opening_};
  points_.evaluate(configuration.displacements, configuration.opening);
}

const BulkState& Linearization::linearize() {
  const auto& [displacements, local, opening, force] = configuration;
  const Range all = base_.points();
  forces_.assign(displacements.size(), 0);
  evaluated_ = bulk_.evaluate(displacements, cooling, local, forces_);

  // The openings too miss those of the motion a little. Where a point is stiff, that is as much
  // force as it takes to undo it, so that no contact opens and no damage starts by this alone. A
  // law that stiffens in contact must not push back by more than that.
  points_.evaluate(displacements, opening_);
  interface_.tangents(opening, tangents_);
  const std::vector<Tangent>& rest = specimen_.response().stiffness();
  const auto within = [](double stiffness, double most) {
    return std::min(std::max(stiffness, 0.0), most);
  };
  for (int s = 0; s < all.end; ++s) {
    excess_[2 * s] = within(tangents_[s].nn, rest[s].nn) * (opening_[2 * s] - opening[2 * s]);
    excess_[2 * s + 1] =
        within(tangents_[s].ss, rest[s].ss) * (opening_[2 * s + 1] - opening[2 * s + 1]);
  }
  points_.add_forces(force, excess_, forces_);
  add_scaled(force, 1, excess_, all, force_);
  cohesive_ = interface_.forces(opening_, excess_);

  specimen_.interiors().followers().collect(forces_);
  for (double& each : forces_) each = -each;
  const double work = specimen_.interiors().load(specimen_.response(), forces_, base_);
  const double energy = evaluated_.stored - 0.5 * work - dot(force_, base_.opening, all) +
                        0.5 * dot(base_.force, base_.opening, all);
  add_scaled(base_.opening, 1, opening_, all, base_.opening);
  add_scaled(base_.force, -1, force_, all, base_.force);
  base_.load_parameter = load_parameter();
  specimen_.linearize_about(base_, energy);
  return base_;
}

Linearization::Correction Linearization::correct(const BulkState& state, double longest_turn) {
  auto& [displacements, local, opening, force] = configuration;
  BulkState change = state;
  change.add(-1, base_, state.points());
  closing_forces(specimen_.response().stiffness(), change, closing_);
  specimen_.interiors().recover(specimen_.response(), closing_, change.load_parameter, step_);

  const double turn = problem_.model.large_rotations ? bulk_.advance(step_, local) : 0;
  const double overlap =
      last_step_.empty() ? 0 : dot(step_, last_step_) / dot(last_step_, last_step_);
  const double share = std::min(overlap < -0.3 ? std::max(last_share_ / (1 - overlap), 0.1) : 1.0,
                                longest_turn / turn);
  last_step_ = step_, last_share_ = share;
  add_scaled(displacements, share, step_);
  if (share != 1) {
    for (double& entry : step_) entry *= share;
    bulk_.advance(step_, local);
  }
  for (std::size_t i = 0; i < opening.size(); ++i) {
    opening[i] = opening_[i] + share * (state.opening[i] - opening_[i]);
    force[i] = force_[i] - share * (state.force[i] + force_[i]);
  }
  return {turn, overlap};
}

void Linearization::move_to(const Vector& displacements) {
  configuration.displacements = displacements;
  bulk_.localize(displacements, configuration.local);
  points_.evaluate(displacements, configuration.opening);
  interface_.forces(configuration.opening, configuration.force);
}

double Linearization::energy_at(const Vector& displacements) {
  points_.evaluate(displacements, opening_);
  return bulk_.evaluate(displacements, cooling, configuration.local, forces_).stored +
         interface_.forces(opening_, excess_);
}

double Linearization::staleness() {
  const int cells = static_cast<int>(problem_.space.mesh().cells.size());
  return bulk_.turn_since_tangent(configuration.displacements, {0, cells});
}

bool Linearization::renew_tangent(const GeometricShares& shares) {
  Interiors& interiors = specimen_.interiors();
  LinearResponse& response = specimen_.response();
  const TurnedTangent turned{
      [&](int cell, int subcell, SubcellMatrix& matrix) { bulk_.tangent(cell, subcell, matrix); },
      [&](int point, TurnedPoint& tangent) { points_.tangent(point, tangent); }};
  points_.evaluate(configuration.displacements, opening_);
  const bool may_rest = !problem_.model.is_cooled() && !shares.is_damped();
  is_renewed_.resize(interiors.count());
  for (int s = 0; s < interiors.count(); ++s) {
    if (may_rest && !is_renewed_[s] &&
        bulk_.turn_since_tangent(configuration.displacements, interiors.cells(s)) <
            resting_gradient)
      continue;
    is_renewed_[s] = true;
    bulk_.hold_tangent(configuration.displacements, configuration.local, cooling, shares,
                       interiors.cells(s));
    points_.hold_tangent(response.substructures()[s].points(), configuration.force,
                         shares.is_whole(), shares.damping);
    if (!interiors.renew(response, s, turned)) return false;
  }
  return response.is_stable();
}

}  // namespace delamx

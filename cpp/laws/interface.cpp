#include "laws/interface.hpp"

#include <algorithm>

#include "laws/spring_group.hpp"

namespace delamx {

Interface::Interface(const std::vector<Curve>& curves, const Vector& lengths)
    : lengths_(lengths),
      inverse_critical_(2 * lengths.size()),
      smallest_toughness_(unlimited.normal),
      smallest_critical_opening_(unlimited.normal) {
  std::vector<std::vector<Curve>> by_law;
  for (const Curve& curve : curves) {
    auto same = std::find_if(by_law.begin(), by_law.end(),
                             [&](const auto& group) { return group[0].law == curve.law; });
    if (same == by_law.end()) same = by_law.emplace(same);
    same->push_back(curve);
  }
  for (const std::vector<Curve>& group : by_law)
    std::visit(
        [&](const auto& law) {
          using Law = std::decay_t<decltype(law)>;
          groups_.push_back(std::make_unique<Springs<Law>>(law, group, lengths_));
          const Openings critical = law.critical({});
          smallest_toughness_ = std::min(smallest_toughness_, law.toughness());
          smallest_critical_opening_ =
              std::min({smallest_critical_opening_, critical.normal, critical.shear});
        },
        group[0].law);
  update_critical_openings({0, size()});
}

Interface::~Interface() = default;

Vector Interface::linear_until(double tolerance) const {
  Vector energy(size());
  for (const auto& group : groups_) group->linear_until(tolerance, energy);
  return energy;
}

double Interface::forces(const Vector& opening, Range springs, Vector& force) const {
  double energy = 0;
  for (const auto& group : groups_) energy += group->forces(opening, springs, force);
  return energy;
}

void Interface::tangents(const Vector& opening, Range springs,
                         std::vector<Tangent>& tangent) const {
  for (const auto& group : groups_) group->tangents(opening, springs, tangent);
}

double Interface::reach(const Vector& opening, const Vector& step, Range springs) const {
  const int first = 2 * springs.begin;
  return 1 / kernels().largest_move(springs.size(), inverse_critical_.data() + first,
                                    opening.data() + first, step.data() + first);
}

bool Interface::adapt(const Vector& opening, double relaxation, double negligible) {
  const auto changes = [&](bool apply) {
    double change = 0;
    for (const auto& group : groups_)
      change = std::max(change, group->adapt(opening, relaxation, apply));
    return change > negligible;
  };
  if (negligible == 0) return changes(true);
  if (!changes(false)) return false;
  changes(true);
  return true;
}

std::function<void()> Interface::bookmark() {
  std::vector<std::function<void()>> parts;
  for (const auto& group : groups_) parts.push_back(group->bookmark());
  return [this, parts = std::move(parts)] {
    for (const auto& restore : parts) restore();
    update_critical_openings({0, size()});
  };
}

void Interface::commit(const Vector& opening) {
  for (const auto& group : groups_) group->commit(opening, listed(opening));
  update_critical_openings(listed(opening));
}

void Interface::revert() {
  for (const auto& group : groups_) group->revert();
}

double Interface::dissipated(const Vector& opening) const {
  double energy = 0;
  for (const auto& group : groups_) energy += group->dissipated(opening, listed(opening));
  return energy;
}

void Interface::damage(const Vector& opening, Vector& damage) const {
  for (const auto& group : groups_) group->damage(opening, listed(opening), damage);
}

void Interface::update_critical_openings(Range springs) {
  for (const auto& group : groups_) group->inverse_critical(springs, inverse_critical_);
}

}  // namespace delamx

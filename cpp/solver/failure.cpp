#include "solver/failure.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/kernels.hpp"

namespace delamx {

namespace {

// The stress within a part may exceed that at its corners by about this much.
constexpr double beyond_corners = 1.05;
// Centres closer together than this share of the radius give nearly the same mean.
constexpr double closest_centers = 0.15;

// The fibres break in tension or compression. The matrix between them breaks under the largest
// normal stress across them, together with the shear along them (Hashin and Rotem, 1973).
Block failure_index(const Body& body, const Stresses& stress) {
  Block r[7], index;
  for (int i = 0; i < 7; ++i) {
    const auto [xx, yy, xy] = body.criterion[i];
    for (int k = 0; k < block_size; ++k)
      r[i][k] = xx * stress[0][k] + yy * stress[1][k] + xy * stress[2][k];
  }
  for (int k = 0; k < block_size; ++k) {
    const double across = r[2][k] + std::sqrt(r[3][k] * r[3][k] + r[4][k] * r[4][k]);
    const double pull = 0.5 * (across + std::abs(across));
    const double matrix = std::sqrt(pull * pull + r[5][k] * r[5][k] + r[6][k] * r[6][k]);
    index[k] = std::max(std::max(r[0][k], r[1][k]), matrix);
  }
  return index;
}

template <class NodalStresses>
Stresses mean_stress(const Disc& disc, NodalStresses nodal) {
  Stresses mean{};
  for (const auto& [part, weights] : disc) {
    const Stresses* at = nodal(part);
    for (int n = 0; n < part_nodes; ++n)
      for (int i = 0; i < 3; ++i)
        for (int k = 0; k < block_size; ++k) mean[i][k] += weights[n] * at[n][i][k];
  }
  return mean;
}

}  // namespace

FailureWatcher::FailureWatcher(const Discretization& problem, std::vector<Body> bodies)
    : solver_(problem), parts_(problem, std::move(bodies)), kept_(parts_.parts().size()) {
  const Vector& steps = problem.model.displacements;
  for (std::size_t i = 1; i < steps.size(); ++i)
    longest_step_ = std::max(longest_step_, steps[i] - steps[i - 1]);
}

int FailureWatcher::note(const BulkState& state, std::optional<int> before) {
  steps_.push_back(before ? steps_[*before] : step_);
  waiting_.push_back(state);
  if (waiting_.size() == block_size) catch_up();
  return static_cast<int>(steps_.size()) - 1;
}

void FailureWatcher::end_step(double drive) {
  if (step_++ == 0) origin_ = drive;
}

FailurePeak FailureWatcher::peak() {
  catch_up();
  return peak_;
}

bool FailureWatcher::may_exceed(int ticket, double factor) const {
  return ticket >= static_cast<int>(indices_.size()) || factor * indices_[ticket] > peak_.index;
}

void FailureWatcher::catch_up() {
  if (waiting_.empty()) return;
  ++block_;
  nodal_.clear();
  displacements_ = &solver_.displacements(waiting_);

  // A state's own index matters if one more step could raise it to the peak.
  Block headroom{};
  for (std::size_t k = 0; k < waiting_.size(); ++k)
    headroom[k] =
        beyond_corners * (1 + longest_step_ / std::max(waiting_[k].drive - origin_, longest_step_));
  std::vector<std::pair<double, int>> suspects;
  for (std::size_t p = 0; p < kept_.size(); ++p) {
    const Part& part = parts_.parts()[p];
    Stresses corners[4];
    parts_.stresses(part, *displacements_, 4, corners);
    double bound = 0;
    for (const Stresses& corner : corners) {
      const Block index = failure_index(parts_.body_of(part), corner);
      for (int k = 0; k < block_size; ++k) bound = std::max(bound, headroom[k] * index[k]);
    }
    if (bound > peak_.index) suspects.emplace_back(bound, p);
  }

  std::sort(suspects.rbegin(), suspects.rend());
  Block highest{};
  for (const auto& [bound, p] : suspects) {
    if (bound <= peak_.index) break;
    const Part& part = parts_.parts()[p];
    if (!kept_[p].neighbors) kept_[p].neighbors = parts_.parts_near(part.body, part.box);
    for (int neighbor : *kept_[p].neighbors) search(neighbor, highest);
  }
  indices_.insert(indices_.end(), highest.begin(), highest.begin() + waiting_.size());
  waiting_.clear();
}

void FailureWatcher::search(int part, Block& highest) {
  if (std::exchange(kept_[part].searched, block_) == block_) return;
  const int body = parts_.parts()[part].body;
  for (const auto& [center, disc] : candidates(part)) {
    const Stresses mean = mean_stress(disc, [&](int p) { return nodal_stresses(p); });
    const Block index = failure_index(parts_.body_of(parts_.parts()[part]), mean);
    for (std::size_t k = 0; k < waiting_.size(); ++k) {
      highest[k] = std::max(highest[k], index[k]);
      if (index[k] > peak_.index)
        peak_ = {index[k], steps_[indices_.size() + k],         waiting_[k].drive - origin_, body,
                 center,   {mean[0][k], mean[1][k], mean[2][k]}};
    }
  }
}

const Stresses* FailureWatcher::nodal_stresses(int part) {
  Kept& kept = kept_[part];
  if (std::exchange(kept.stressed, block_) != block_) {
    kept.slot = static_cast<int>(nodal_.size());
    parts_.stresses(parts_.parts()[part], *displacements_, part_nodes,
                    nodal_.emplace_back().data());
  }
  return nodal_[kept.slot].data();
}

const std::vector<FailureWatcher::Candidate>& FailureWatcher::candidates(int index) {
  std::optional<std::vector<Candidate>>& candidates = kept_[index].candidates;
  if (candidates) return *candidates;
  candidates.emplace();
  const Part& part = parts_.parts()[index];
  const Body& body = parts_.body_of(part);
  const double spacing = closest_centers * body.radius;
  for (const auto& [center, kind] : parts_.centers(part)) {
    const std::array<long, 4> place{part.body, kind, std::lround(center[0] / spacing),
                                    std::lround(center[1] / spacing)};
    if (taken_.insert(place).second)
      candidates->push_back({center, parts_.disc(part.body, center)});
  }
  return *candidates;
}

Vector failure_field(const Specimen& specimen, const StressParts& parts,
                     const Vector& displacements, const std::vector<Place>& places) {
  std::vector<Block> block(displacements.size(), Block{});
  for (std::size_t dof = 0; dof < block.size(); ++dof) block[dof][0] = displacements[dof];
  std::vector<std::array<Stresses, part_nodes>> nodal(parts.parts().size());
  for (std::size_t p = 0; p < nodal.size(); ++p)
    parts.stresses(parts.parts()[p], block, part_nodes, nodal[p].data());

  Vector indices;
  for (const auto& [position, side, layer] : places) {
    // A point on a boundary between layers belongs to the given one.
    const double y = layer < 0 ? position[1] : specimen.layers[layer].heights.at(0);
    const int p = parts.part_at(side, y);
    indices.push_back(NAN);
    if (p < 0) continue;
    const Part& part = parts.parts()[p];
    const Disc disc = parts.disc(part.body, position);
    const Stresses mean = mean_stress(disc, [&](int q) { return nodal[q].data(); });
    indices.back() = failure_index(parts.body_of(part), mean)[0];
  }
  return indices;
}

}  // namespace delamx

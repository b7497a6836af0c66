#include "stresses/failure.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/kernels.hpp"

namespace delamx {

namespace {

// Centres closer together than this share of the radius give nearly the same mean.
constexpr double closest_centers = 0.15;
// What happens at the points has faded this many thicknesses of the beam further on.
constexpr double fading_length = 2;

// Or `least`, where that is higher.
Block failure_index(const Body& body, const Stresses& stress, Block least = {}) {
  kernels().raise_to_failure_index(body.criterion[0].data(), stress[0].data(), least.data());
  return least;
}

template <class NodalStresses>
Stresses mean_stress(const Disc& disc, NodalStresses nodal) {
  Stresses mean{};
  for (const auto& [part, weights] : disc)
    kernels().add_product((*nodal(part))[0].data(), 3 * block_size, part_nodes, weights.data(),
                          mean[0].data());
  return mean;
}

}  // namespace

FailureSearch::FailureSearch(const Discretization& problem, CondensedSpecimen& specimen,
                             std::vector<Body> bodies)
    : problem_(problem),
      specimen_(specimen),
      parts_(problem, std::move(bodies)),
      index_per_load_(problem.space.mesh().column_lines.size() - 1),
      kept_(parts_.parts().size()) {}

int FailureSearch::line_from(double x) const {
  const Vector& lines = problem_.space.mesh().column_lines;
  return static_cast<int>(std::lower_bound(lines.begin(), lines.end() - 1, x) - lines.begin());
}

int FailureSearch::columns_to_search(const std::vector<const BulkState*>& states,
                                     double highest) const {
  int columns = static_cast<int>(index_per_load_.size()), listed = 1;
  if (everywhere_ || !problem_.model.is_proportional()) return columns;
  double load = 0;
  for (const BulkState* state : states) {
    load = std::max(load, std::abs(state->reaction));
    listed = std::max(listed, state->points().end);
  }
  const BackgroundMesh& mesh = problem_.space.mesh();
  const int last = mesh.cells[problem_.space.points()[listed - 1].plus.cell].column;
  const int fewest = line_from(mesh.column_lines[last + 1] + fading_length * mesh.bounds.extent(1));
  while (columns > fewest && load * index_per_load_[columns - 1] < worth_finding * highest)
    --columns;
  return columns;
}

void FailureSearch::find_displacements(const std::vector<const BulkState*>& states, int cells) {
  if (problem_.model.is_proportional())
    return parts_.set_displacements(
        specimen_.interiors().displacements(specimen_.response(), states, cells));
  given_.resize(problem_.space.dof_count());
  // A spare lane repeats a state, since no displacement at all is not free of stress.
  for (std::size_t k = 0; k < block_size; ++k) {
    const Vector& own = *states[std::min(k, states.size() - 1)]->displacements;
    for (std::size_t dof = 0; dof < own.size(); ++dof) given_[dof][k] = own[dof];
  }
  parts_.set_displacements(given_);
}

std::array<HotSpot, block_size> FailureSearch::hot_spots(
    const std::vector<const BulkState*>& states, double highest) {
  ++block_;
  nodal_.clear();
  const BackgroundMesh& mesh = problem_.space.mesh();
  const int columns = columns_to_search(states, highest);
  everywhere_ = false;
  // A suspect's neighbours are searched, and their discs reach further still.
  const double radius = parts_.largest_radius();
  const int neighbors = line_from(mesh.column_lines[columns] + 1.01 * radius);
  const int solved = line_from(mesh.column_lines[neighbors] + 1.01 * radius);
  find_displacements(states, mesh.column_starts[solved]);

  Block per_load{};
  for (std::size_t k = 0; k < states.size(); ++k)
    if (states[k]->reaction != 0) per_load[k] = 1 / std::abs(states[k]->reaction);
  std::vector<std::pair<double, int>> suspects;
  for (std::size_t p = 0; p < kept_.size(); ++p) {
    const Part& part = parts_.parts()[p];
    const int column = mesh.cells[part.cell].column;
    if (column >= columns) break;
    Stresses corners[4];
    parts_.stresses(part, 4, corners);
    Block worst{};
    for (const Stresses& corner : corners)
      worst = failure_index(parts_.body_of(part), corner, worst);
    for (int k = 0; k < block_size; ++k)
      index_per_load_[column] = std::max(index_per_load_[column], worst[k] * per_load[k]);
    const double bound = *std::max_element(worst.begin(), worst.end());
    if (bound > worth_finding * highest) suspects.emplace_back(bound, p);
  }

  std::sort(suspects.rbegin(), suspects.rend());
  std::array<HotSpot, block_size> spots;
  for (const auto& [bound, p] : suspects) {
    if (bound <= worth_finding * highest) break;
    const Part& part = parts_.parts()[p];
    if (!kept_[p].neighbors) kept_[p].neighbors = parts_.parts_near(part.body, part.box);
    for (int neighbor : *kept_[p].neighbors) search(neighbor, spots);
    for (const HotSpot& spot : spots) highest = std::max(highest, spot.index);
  }
  return spots;
}

void FailureSearch::search(int part, std::array<HotSpot, block_size>& spots) {
  if (std::exchange(kept_[part].searched, block_) == block_) return;
  const Part& own = parts_.parts()[part];
  for (const auto& [center, disc] : candidates(part)) {
    const Stresses mean = mean_stress(disc, [&](int p) { return nodal_stresses(p); });
    const Block index = failure_index(parts_.body_of(own), mean);
    for (int k = 0; k < block_size; ++k)
      if (index[k] > spots[k].index)
        spots[k] = {index[k], own.body, center, {mean[0][k], mean[1][k], mean[2][k]}};
  }
}

const Stresses* FailureSearch::nodal_stresses(int part) {
  Kept& kept = kept_[part];
  if (std::exchange(kept.stressed, block_) != block_) {
    kept.slot = static_cast<int>(nodal_.size());
    parts_.stresses(parts_.parts()[part], part_nodes, nodal_.emplace_back().data());
  }
  return nodal_[kept.slot].data();
}

const std::vector<FailureSearch::Candidate>& FailureSearch::candidates(int index) {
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

Vector failure_field(StressParts& parts, const Vector& displacements,
                     const std::vector<Place>& places) {
  std::vector<Block> block(displacements.size(), Block{});
  for (std::size_t dof = 0; dof < block.size(); ++dof) block[dof][0] = displacements[dof];
  parts.set_displacements(block);
  std::vector<std::array<Stresses, part_nodes>> nodal(parts.parts().size());
  for (std::size_t p = 0; p < nodal.size(); ++p)
    parts.stresses(parts.parts()[p], part_nodes, nodal[p].data());

  Vector indices;
  for (const Place& place : places) {
    indices.push_back(NAN);
    const int body = parts.body_at(place.side, place.ply);
    if (body < 0) continue;
    const Stresses mean =
        mean_stress(parts.disc(body, place.position), [&](int q) { return nodal[q].data(); });
    indices.back() = failure_index(parts.body(body), mean)[0];
  }
  return indices;
}

}  // namespace delamx

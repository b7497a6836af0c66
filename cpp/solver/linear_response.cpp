#include "solver/linear_response.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "errors.hpp"

namespace delamx {

LinearResponse::LinearResponse(CondensedBulk bulk, std::vector<Tangent> stiffness)
    : slabs_(std::move(bulk.slabs)),
      stiffness_(std::move(stiffness)),
      faces_(
          static_cast<int>(slabs_.size()),
          [this](int s) -> const std::vector<int>& { return slabs_[s].faces; }, bulk.face_count),
      face_values_(bulk.face_count) {
  int largest = 0;
  for (const Slab& slab : slabs_)
    largest = std::max({largest, 2 * slab.spring_count, slab.matrix->faces.rows()});
  for (Vector* one : {&on_springs_, &on_faces_, &opening_}) one->resize(Panels::padded(largest));
  if (!factor_faces())
    throw SolverError("the specimen's stiffness is singular before the first step");
}

Range LinearResponse::slabs_of(Range springs) const {
  const auto first_without = [&](auto holds) {
    return static_cast<int>(std::partition_point(slabs_.begin(), slabs_.end(), holds) -
                            slabs_.begin());
  };
  return {first_without([&](const Slab& slab) { return slab.springs().end <= springs.begin; }),
          first_without([&](const Slab& slab) { return slab.first_spring < springs.end; })};
}

Range LinearResponse::whole_slabs(Range springs) const {
  const Range slabs = slabs_of(springs);
  if (slabs.empty()) return {};
  return {slabs_[slabs.begin].first_spring, slabs_[slabs.end - 1].springs().end};
}

bool LinearResponse::factor_faces() {
  return faces_.factor([this](int s) -> const Matrix& {
    for (int i = 0; i < staged_; ++i)
      if (pending_[i].slab == s) return pending_[i].faces;
    return slabs_[s].matrix->faces;
  });
}

// Adds the forces on the faces, and sets the openings with the faces held unless they are null.
void LinearResponse::load(const Slab& slab, const double* closing, double* opening) {
  const int forces = 2 * slab.spring_count, faces = static_cast<int>(slab.faces.size());
  if (std::all_of(closing, closing + forces, [](double force) { return force == 0; })) return;
  std::fill_n(std::copy_n(closing, forces, on_springs_.begin()), Panels::padded(forces) - forces,
              0.0);
  std::fill_n(on_faces_.begin(), Panels::padded(faces), 0.0);
  slab.matrix->coupling.add_product(on_springs_.data(), on_faces_.data());
  for (int i = 0; i < faces; ++i) face_values_[slab.faces[i]] -= on_faces_[i];
  if (!opening) return;
  std::fill_n(opening_.begin(), Panels::padded(forces), 0.0);
  slab.matrix->springs.add_product(on_springs_.data(), opening_.data());
  std::copy_n(opening_.begin(), forces, opening);
}

// The openings that the motion of the faces causes, until the next call.
const double* LinearResponse::face_response(const Slab& slab) {
  const int faces = static_cast<int>(slab.faces.size());
  for (int i = 0; i < Panels::padded(faces); ++i)
    on_faces_[i] = i < faces ? face_values_[slab.faces[i]] : 0;
  std::fill_n(opening_.begin(), Panels::padded(2 * slab.spring_count), 0.0);
  slab.matrix->coupling.add_transposed_product(on_faces_.data(), opening_.data());
  return opening_.data();
}

void LinearResponse::respond(const Vector& closing, Range loaded, double drive, Range wanted,
                             BulkState& state) {
  // There is work here only after a refused update. Rounding can then tip a marginal stiffness
  // over.
  const bool stable = factor_faces();
  const Range loaded_slabs = slabs_of(loaded), wanted_slabs = slabs_of(wanted);
  std::fill_n(state.opening.data() + 2 * wanted.begin, 2 * wanted.size(),
              stable ? 0 : std::numeric_limits<double>::quiet_NaN());
  if (!stable) return;
  faces_.clear(face_values_, loaded_slabs);
  for (int s = loaded_slabs.begin; s < loaded_slabs.end; ++s) {
    const int first = 2 * slabs_[s].first_spring;
    load(slabs_[s], closing.data() + first, state.opening.data() + first);
  }
  state.drive = drive;
  state.reaction = faces_.solve(face_values_, drive, loaded_slabs, wanted_slabs);
  for (int s = wanted_slabs.end - 1; s >= wanted_slabs.begin; --s) {
    double* opening = state.opening.data() + 2 * slabs_[s].first_spring;
    kernels().add_scaled(2 * slabs_[s].spring_count, opening, 1, face_response(slabs_[s]), opening);
  }
  set_spring_forces(wanted, state);
  add_scaled(state.force, -1, closing, loaded, state.force);
}

void LinearResponse::respond_around(const Vector& closing, Range loaded, BulkState& state) {
  const bool stable = factor_faces();
  const Range loaded_slabs = slabs_of(loaded), all = slabs_of(state.springs());
  faces_.clear(face_values_, loaded_slabs);
  for (int s = loaded_slabs.begin; s < loaded_slabs.end; ++s)
    load(slabs_[s], closing.data() + 2 * slabs_[s].first_spring, nullptr);
  if (stable)
    faces_.solve(face_values_, 0, loaded_slabs, all);
  else
    std::fill(face_values_.begin(), face_values_.end(), std::numeric_limits<double>::quiet_NaN());
  for (int s = all.end - 1; s >= all.begin; --s) {
    if (s >= loaded_slabs.begin && s < loaded_slabs.end) continue;
    std::copy_n(face_response(slabs_[s]), 2 * slabs_[s].spring_count,
                state.opening.data() + 2 * slabs_[s].first_spring);
    set_spring_forces(slabs_[s].springs(), state);
  }
}

void LinearResponse::set_spring_forces(Range springs, BulkState& state) const {
  for (int s = springs.begin; s < springs.end; ++s) {
    const auto [normal, shear] = stiffness_[s] * &state.opening[2 * s];
    state.force[2 * s] = -normal;
    state.force[2 * s + 1] = -shear;
  }
}

void LinearResponse::look_beyond(int spring, const std::function<bool(int, double)>& go_on,
                                 const std::function<void(Range, const double*)>& visit) {
  for (int s = slabs_of({0, spring}).end; s < static_cast<int>(slabs_.size()); ++s) {
    const Slab& slab = slabs_[s];
    if (!go_on(slab.first_spring, faces_.energy_from(face_values_, s))) return;
    faces_.solve_further(face_values_, s);
    visit(slab.springs(), face_response(slab));
  }
}

// A change of sign(k) v v' borders M with the column M v and the pivot v'Mv - sign(k), and
// eliminating the border applies it. With the stiffening changes first, their pivots are negative,
// and the others' are positive exactly if the slab stays stable while its faces are held.
bool LinearResponse::prepare(Pending& pending, const StiffnessChange* begin,
                             const StiffnessChange* end) {
  const Slab& slab = slabs_[pending.slab];
  ordered_.clear();
  std::copy_if(begin, end, std::back_inserter(ordered_),
               [](auto& change) { return change.mode.stiffness > 0; });
  pending.stiffer = static_cast<int>(ordered_.size());
  std::copy_if(begin, end, std::back_inserter(ordered_),
               [](auto& change) { return !(change.mode.stiffness > 0); });
  for (StiffnessChange& change : ordered_) {
    for (double& entry : change.mode.direction) entry *= std::sqrt(std::abs(change.mode.stiffness));
    change.spring = 2 * (change.spring - slab.first_spring);
  }

  const int rank = pending.rank = static_cast<int>(ordered_.size());
  const int forces = 2 * slab.spring_count, rows = forces + slab.matrix->faces.rows();
  Matrix& panel = pending.panel;
  panel.reset(rank + rows, rank);
  for (int j = 0; j < rank; ++j) {
    double* column = panel.at(rank, j);
    slab.matrix->springs.combine_columns(ordered_[j].spring, ordered_[j].mode.direction, column);
    slab.matrix->coupling.combine_columns(ordered_[j].spring, ordered_[j].mode.direction,
                                          column + forces);
    for (int i = j; i < rank; ++i)
      panel(i, j) = ordered_[i].mode.direction[0] * column[ordered_[i].spring] +
                    ordered_[i].mode.direction[1] * column[ordered_[i].spring + 1];
    panel(j, j) += j < pending.stiffer ? -1 : 1;
  }
  return kernels().factor(panel.at(0, 0), panel.stride(), rank + rows, rank, pending.stiffer);
}

// Computes the updates' factors and applies them to the faces alone.
bool LinearResponse::stage(const std::vector<StiffnessChange>& changes) {
  const StiffnessChange *next = changes.data(), *const end = next + changes.size();
  int count = 0;
  for (; next != end; ++count) {
    const StiffnessChange* const begin = next;
    const int s = slabs_of({begin->spring, begin->spring + 1}).begin;
    while (next != end && next->spring < slabs_[s].springs().end) ++next;
    if (count == static_cast<int>(pending_.size())) pending_.emplace_back();
    pending_[count].slab = s;
    if (!prepare(pending_[count], begin, next)) return false;
  }

  for (staged_ = 0; staged_ < count; ++staged_) {
    Pending& pending = pending_[staged_];
    const Slab& slab = slabs_[pending.slab];
    const int forces = 2 * slab.spring_count, faces = static_cast<int>(slab.faces.size());
    if (pending.faces.rows() != faces) pending.faces.reset(faces, faces);
    for (int j = 0; j < faces; ++j)
      std::copy_n(slab.matrix->faces.at(j, j), faces - j, pending.faces.at(j, j));
    kernels().subtract_gram(pending.faces.at(0, 0), pending.faces.stride(), faces, faces,
                            pending.panel.at(pending.rank + forces, 0), pending.panel.stride(),
                            pending.rank, pending.stiffer);
    faces_.mark_changed(pending.slab);
  }
  return factor_faces();
}

void LinearResponse::unstage() {
  for (; staged_ > 0; --staged_) faces_.mark_changed(pending_[staged_ - 1].slab);
}

bool LinearResponse::would_be_stable(const std::vector<StiffnessChange>& changes) {
  const bool stable = stage(changes);
  unstage();
  return stable;
}

bool LinearResponse::update(const std::vector<StiffnessChange>& changes) {
  if (!stage(changes)) {
    unstage();
    return false;
  }
  for (; staged_ > 0; --staged_) {
    Pending& pending = pending_[staged_ - 1];
    Slab& slab = slabs_[pending.slab];
    SlabMatrix& m = slab.matrix.change();
    const int rank = pending.rank, forces = 2 * slab.spring_count;
    m.springs.subtract(pending.panel, rank, rank, rank, pending.stiffer);
    m.coupling.subtract(pending.panel, rank + forces, rank, rank, pending.stiffer);
    std::swap(m.faces, pending.faces);
  }
  for (const StiffnessChange& change : changes)
    stiffness_[change.spring] = stiffness_[change.spring] + change.mode.tangent();
  return true;
}

}  // namespace delamx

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
  for (const Slab& slab : slabs_) largest = std::max(largest, slab.matrix->rows());
  local_.resize(largest);
  opening_.resize(largest);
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
  return faces_.factor([this](int s) {
    for (int i = 0; i < staged_; ++i)
      if (pending_[i].slab == s) return Chain::Block{pending_[i].faces, 0};
    return Chain::Block{*slabs_[s].matrix, 2 * slabs_[s].spring_count};
  });
}

void LinearResponse::add_face_response(const Slab& slab, double* opening) {
  const int forces = 2 * slab.spring_count, faces = static_cast<int>(slab.faces.size());
  for (int i = 0; i < faces; ++i) local_[i] = face_values_[slab.faces[i]];
  kernels().add_transposed_product(slab.matrix->at(forces, 0), slab.matrix->stride(), faces, forces,
                                   local_.data(), opening);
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
    const Slab& slab = slabs_[s];
    const Matrix& matrix = *slab.matrix;
    const int forces = 2 * slab.spring_count, first = 2 * slab.first_spring;
    const double* acting = closing.data() + first;
    if (std::all_of(acting, acting + forces, [](double force) { return force == 0; })) continue;
    std::fill_n(local_.begin(), matrix.rows(), 0.0);
    kernels().add_symmetric_product(matrix.at(0, 0), matrix.stride(), matrix.rows(), forces, acting,
                                    local_.data());
    std::copy_n(local_.begin(), forces, state.opening.begin() + first);
    for (std::size_t i = 0; i < slab.faces.size(); ++i)
      face_values_[slab.faces[i]] -= local_[forces + i];
  }
  state.drive = drive;
  state.reaction = faces_.solve(face_values_, drive, loaded_slabs, wanted_slabs);
  for (int s = wanted_slabs.end - 1; s >= wanted_slabs.begin; --s)
    add_face_response(slabs_[s], state.opening.data() + 2 * slabs_[s].first_spring);
  for (int s = wanted.begin; s < wanted.end; ++s) {
    const auto [normal, shear] = stiffness_[s] * &state.opening[2 * s];
    state.force[2 * s] = -normal;
    state.force[2 * s + 1] = -shear;
  }
  add_scaled(state.force, -1, closing, loaded, state.force);
}

void LinearResponse::look_beyond(int spring, const std::function<bool(int, double)>& go_on,
                                 const std::function<void(Range, const double*)>& visit) {
  for (int s = slabs_of({0, spring}).end; s < static_cast<int>(slabs_.size()); ++s) {
    const Slab& slab = slabs_[s];
    if (!go_on(slab.first_spring, faces_.energy_from(face_values_, s))) return;
    faces_.solve_further(face_values_, s);
    std::fill_n(opening_.begin(), 2 * slab.spring_count, 0.0);
    add_face_response(slab, opening_.data());
    visit(slab.springs(), opening_.data());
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

  const Matrix& m = *slab.matrix;
  const int rank = pending.rank = static_cast<int>(ordered_.size()), rows = m.rows();
  Matrix& panel = pending.panel;
  panel.reset(rank + rows, rank);
  for (int j = 0; j < rank; ++j) {
    const int k = ordered_[j].spring;
    const auto [normal, shear] = ordered_[j].mode.direction;
    double* column = panel.at(rank, j);
    for (int i = 0; i <= k; ++i) column[i] = normal * m(k, i) + shear * m(k + 1, i);
    const double *first = m.at(0, k), *second = m.at(0, k + 1);
    for (int i = k + 1; i < rows; ++i) column[i] = normal * first[i] + shear * second[i];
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
      std::copy_n(slab.matrix->at(forces + j, forces + j), faces - j, pending.faces.at(j, j));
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
    const Pending& pending = pending_[staged_ - 1];
    Slab& slab = slabs_[pending.slab];
    Matrix& m = slab.matrix.change();
    const int forces = 2 * slab.spring_count, faces = pending.faces.rows();
    kernels().subtract_gram(m.at(0, 0), m.stride(), m.rows(), forces,
                            pending.panel.at(pending.rank, 0), pending.panel.stride(), pending.rank,
                            pending.stiffer);
    for (int j = 0; j < faces; ++j)
      std::copy_n(pending.faces.at(j, j), faces - j, m.at(forces + j, forces + j));
  }
  for (const StiffnessChange& change : changes)
    stiffness_[change.spring] = stiffness_[change.spring] + change.mode.tangent();
  return true;
}

}  // namespace delamx

#include "solver/linear_response.hpp"

#include <algorithm>
#include <cmath>

#include "errors.hpp"
#include "solver/dissection.hpp"

namespace delamx {

LinearResponse::LinearResponse(CondensedBulk bulk, std::vector<Tangent> stiffness)
    : slabs_(std::move(bulk.slabs)),
      stiffness_(std::move(stiffness)),
      pending_(slabs_.size()),
      face_tree_(dissect_row(static_cast<int>(slabs_.size())),
                 [this](int s) -> const std::vector<int>& { return slabs_[s].faces; },
                 bulk.face_count, {0}),
      face_values_(bulk.face_count) {
  int largest = 0;
  for (std::size_t s = 0; s < slabs_.size(); ++s) {
    largest = std::max(largest, slabs_[s].matrix.rows());
    copy_faces(static_cast<int>(s));
  }
  local_.resize(largest);
  if (!factor_faces())
    throw SolverError("the specimen's stiffness is singular before the first step");
}

void LinearResponse::reserve_updates() {
  ordered_.reserve(local_.size());
  for (std::size_t s = 0; s < slabs_.size(); ++s) {
    const int forces = 2 * slabs_[s].spring_count;
    pending_[s].panel.reserve(forces + slabs_[s].matrix.rows(), forces);
  }
}

void LinearResponse::copy_faces(int s) {
  const Slab& slab = slabs_[s];
  const int forces = 2 * slab.spring_count, size = static_cast<int>(slab.faces.size());
  Matrix& faces = pending_[s].faces;
  if (faces.rows() != size) faces.reset(size, size);
  for (int j = 0; j < size; ++j)
    std::copy_n(slab.matrix.at(forces + j, forces + j), size - j, faces.at(j, j));
  face_tree_.mark_changed(s);
}

bool LinearResponse::factor_faces() {
  return face_tree_.factor([this](int s) -> const Matrix& { return pending_[s].faces; });
}

void LinearResponse::respond(const Vector& closing, double drive, BulkState& state) {
  factor_faces();  // only after a refused update is there anything to do
  std::fill(face_values_.begin(), face_values_.end(), 0.0);
  for (const Slab& slab : slabs_) {
    const int forces = 2 * slab.spring_count, first = 2 * slab.first_spring;
    std::fill_n(local_.begin(), slab.matrix.rows(), 0.0);
    const double* acting = closing.data() + first;
    if (std::any_of(acting, acting + forces, [](double force) { return force != 0; }))
      kernels().add_symmetric_product(slab.matrix.at(0, 0), slab.matrix.stride(),
                                      slab.matrix.rows(), forces, acting, local_.data());
    std::copy_n(local_.begin(), forces, state.opening.begin() + first);
    for (std::size_t i = 0; i < slab.faces.size(); ++i)
      face_values_[slab.faces[i]] -= local_[forces + i];
  }
  state.drive = drive;
  state.reaction = face_tree_.solve(face_values_, drive);
  for (auto slab = slabs_.rbegin(); slab != slabs_.rend(); ++slab) {
    const int forces = 2 * slab->spring_count, faces = static_cast<int>(slab->faces.size());
    for (int i = 0; i < faces; ++i) local_[i] = face_values_[slab->faces[i]];
    kernels().add_transposed_product(slab->matrix.at(forces, 0), slab->matrix.stride(), faces,
                                     forces, local_.data(),
                                     state.opening.data() + 2 * slab->first_spring);
  }
  for (std::size_t s = 0; s < stiffness_.size(); ++s) {
    const auto [normal, shear] = stiffness_[s] * &state.opening[2 * s];
    state.force[2 * s] = -closing[2 * s] - normal;
    state.force[2 * s + 1] = -closing[2 * s + 1] - shear;
  }
}

// A change of sign(k) v v' borders M with the column M v and the pivot v'Mv - sign(k), and
// eliminating the border applies it. With the stiffening changes first, their pivots are negative,
// and the others' are positive exactly if the slab stays stable while its faces are held.
bool LinearResponse::prepare(int s, const StiffnessChange* begin, const StiffnessChange* end) {
  const Slab& slab = slabs_[s];
  Pending& pending = pending_[s];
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

  const Matrix& m = slab.matrix;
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
  const int count = static_cast<int>(slabs_.size());
  const StiffnessChange *next = changes.data(), *const end = next + changes.size();
  for (Pending& pending : pending_) pending.rank = 0;
  for (int s = 0; s < count; ++s) {
    const StiffnessChange* const begin = next;
    while (next != end && next->spring < slabs_[s].first_spring + slabs_[s].spring_count) ++next;
    if (next != begin && !prepare(s, begin, next)) return false;
  }

  for (int s = 0; s < count; ++s) {
    Pending& pending = pending_[s];
    if (pending.rank == 0) continue;
    const int faces = pending.faces.rows();
    kernels().subtract_gram(pending.faces.at(0, 0), pending.faces.stride(), faces, faces,
                            pending.panel.at(pending.rank + 2 * slabs_[s].spring_count, 0),
                            pending.panel.stride(), pending.rank, pending.stiffer);
    face_tree_.mark_changed(s);
  }
  return factor_faces();
}

void LinearResponse::unstage() {
  for (std::size_t s = 0; s < slabs_.size(); ++s)
    if (pending_[s].rank > 0) copy_faces(static_cast<int>(s));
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
  for (std::size_t s = 0; s < slabs_.size(); ++s) {
    const Pending& pending = pending_[s];
    if (pending.rank == 0) continue;
    Matrix& m = slabs_[s].matrix;
    const int forces = 2 * slabs_[s].spring_count, faces = pending.faces.rows();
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

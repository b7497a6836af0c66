#include "condensation/linear_response.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace delamx {

LinearResponse::LinearResponse(std::vector<Substructure> substructures, int face_count,
                               std::vector<Tangent> stiffness)
    : substructures_(std::move(substructures)),
      stiffness_(std::move(stiffness)),
      faces_(
          static_cast<int>(substructures_.size()),
          [this](int s) -> const std::vector<int>& { return substructures_[s].faces; }, face_count),
      face_values_(face_count) {
  int largest = 0;
  for (const Substructure& substructure : substructures_)
    largest = std::max({largest, 2 * substructure.point_count, substructure.matrix->faces.rows()});
  for (Vector* one : {&on_points_, &on_faces_, &opening_}) one->resize(Panels::padded(largest));
  if (!factor_faces()) fail_singular();
}

void LinearResponse::replace(int substructure, SubstructureMatrix matrix) {
  substructures_[substructure].matrix = std::move(matrix);
  faces_.mark_changed(substructure);
}

Range LinearResponse::substructures_of(Range points) const {
  const auto first_without = [&](auto holds) {
    return static_cast<int>(
        std::partition_point(substructures_.begin(), substructures_.end(), holds) -
        substructures_.begin());
  };
  return {first_without([&](const Substructure& substructure) {
            return substructure.points().end <= points.begin;
          }),
          first_without([&](const Substructure& substructure) {
            return substructure.first_point < points.end;
          })};
}

Range LinearResponse::whole_substructures(Range points) const {
  const Range substructures = substructures_of(points);
  if (substructures.empty()) return {};
  return {substructures_[substructures.begin].first_point,
          substructures_[substructures.end - 1].points().end};
}

bool LinearResponse::factor_faces() {
  return faces_.factor([this](int s) -> const Matrix& {
    for (int i = 0; i < staged_; ++i)
      if (pending_[i].substructure == s) return pending_[i].faces;
    return substructures_[s].matrix->faces;
  });
}

void LinearResponse::round(Range substructures) {
  for (int s = substructures.begin; s < substructures.end && is_rounded_; ++s)
    if (Shared<SubstructureMatrix>& matrix = substructures_[s].matrix; !matrix->points.is_rounded())
      matrix = matrix->rounded();
}

// Adds the forces on the faces, and sets the openings with the faces held unless they are null.
void LinearResponse::load(const Substructure& substructure, const double* closing,
                          double* opening) {
  const int forces = 2 * substructure.point_count,
            faces = static_cast<int>(substructure.faces.size());
  if (std::all_of(closing, closing + forces, [](double force) { return force == 0; })) return;
  std::fill_n(std::copy_n(closing, forces, on_points_.begin()), Panels::padded(forces) - forces,
              0.0);
  std::fill_n(on_faces_.begin(), Panels::padded(faces), 0.0);
  substructure.matrix->coupling.add_product(on_points_.data(), on_faces_.data());
  for (int i = 0; i < faces; ++i) face_values_[substructure.faces[i]] -= on_faces_[i];
  if (!opening) return;
  std::fill_n(opening_.begin(), Panels::padded(forces), 0.0);
  substructure.matrix->points.add_product(on_points_.data(), opening_.data());
  std::copy_n(opening_.begin(), forces, opening);
}

// The openings that the motion of the faces causes, until the next call.
const double* LinearResponse::face_response(const Substructure& substructure) {
  const int faces = static_cast<int>(substructure.faces.size());
  for (int i = 0; i < Panels::padded(faces); ++i)
    on_faces_[i] = i < faces ? face_values_[substructure.faces[i]] : 0;
  std::fill_n(opening_.begin(), Panels::padded(2 * substructure.point_count), 0.0);
  substructure.matrix->coupling.add_transposed_product(on_faces_.data(), opening_.data());
  return opening_.data();
}

void LinearResponse::respond(const Vector& closing, Range loaded, double load_parameter,
                             Range wanted, BulkState& state) {
  // There is work here only after a refused update. Rounding can then tip a marginal stiffness
  // over.
  const bool stable = factor_faces();
  const Range loaded_substructures = substructures_of(loaded),
              wanted_substructures = substructures_of(wanted);
  std::fill_n(state.opening.data() + 2 * wanted.begin, 2 * wanted.size(),
              stable ? 0 : std::numeric_limits<double>::quiet_NaN());
  if (!stable) return;
  round(loaded_substructures);
  faces_.clear(face_values_, loaded_substructures);
  for (int s = loaded_substructures.begin; s < loaded_substructures.end; ++s) {
    const int first = 2 * substructures_[s].first_point;
    load(substructures_[s], closing.data() + first, state.opening.data() + first);
  }
  state.load_parameter = load_parameter;
  state.reaction =
      faces_.solve(face_values_, load_parameter, loaded_substructures, wanted_substructures);
  add_face_response(wanted_substructures, state);
  set_point_forces(wanted, state);
  add_scaled(state.force, -1, closing, loaded, state.force);
}

void LinearResponse::add_face_response(Range substructures, BulkState& state) {
  for (int s = substructures.end - 1; s >= substructures.begin; --s) {
    double* opening = state.opening.data() + 2 * substructures_[s].first_point;
    kernels().add_scaled(2 * substructures_[s].point_count, opening, 1,
                         face_response(substructures_[s]), opening);
  }
}

const Vector& LinearResponse::move_faces(const Vector& closing, Range loaded, double load_parameter,
                                         int substructures) {
  const Range loaded_substructures = substructures_of(loaded);
  faces_.clear(face_values_, loaded_substructures);
  for (int s = loaded_substructures.begin; s < loaded_substructures.end; ++s)
    load(substructures_[s], closing.data() + 2 * substructures_[s].first_point, nullptr);
  faces_.solve(face_values_, load_parameter, loaded_substructures, {0, substructures});
  return face_values_;
}

const Vector& LinearResponse::respond_to_faces(const Vector& forces, BulkState& state) {
  const Range all{0, static_cast<int>(substructures_.size())};
  face_values_ = forces;
  state.load_parameter = 0;
  state.reaction = faces_.solve(face_values_, 0, all, all);
  add_face_response(all, state);
  set_point_forces(state.points(), state);
  return face_values_;
}

void LinearResponse::respond_around(const Vector& closing, Range loaded, BulkState& state) {
  const bool stable = factor_faces();
  const Range loaded_substructures = substructures_of(loaded),
              all = substructures_of(state.points());
  faces_.clear(face_values_, loaded_substructures);
  for (int s = loaded_substructures.begin; s < loaded_substructures.end; ++s)
    load(substructures_[s], closing.data() + 2 * substructures_[s].first_point, nullptr);
  if (stable)
    faces_.solve(face_values_, 0, loaded_substructures, all);
  else
    std::fill(face_values_.begin(), face_values_.end(), std::numeric_limits<double>::quiet_NaN());
  for (int s = all.end - 1; s >= all.begin; --s) {
    if (s >= loaded_substructures.begin && s < loaded_substructures.end) continue;
    std::copy_n(face_response(substructures_[s]), 2 * substructures_[s].point_count,
                state.opening.data() + 2 * substructures_[s].first_point);
    set_point_forces(substructures_[s].points(), state);
  }
}

void LinearResponse::set_point_forces(Range points, BulkState& state) const {
  for (int s = points.begin; s < points.end; ++s) {
    const auto [normal, shear] = stiffness_[s] * &state.opening[2 * s];
    state.force[2 * s] = -normal;
    state.force[2 * s + 1] = -shear;
  }
}

void LinearResponse::look_beyond(int point, const std::function<bool(int, double)>& go_on,
                                 const std::function<void(Range, const double*)>& visit) {
  for (int s = substructures_of({0, point}).end; s < static_cast<int>(substructures_.size()); ++s) {
    const Substructure& substructure = substructures_[s];
    if (!go_on(substructure.first_point, faces_.energy_from(face_values_, s))) return;
    faces_.solve_further(face_values_, s);
    visit(substructure.points(), face_response(substructure));
  }
}

// A change of sign(k) v v' borders M with the column M v and the pivot v'Mv - sign(k), and
// eliminating the border applies it. With the stiffening changes first, their pivots are negative,
// and the others' are positive exactly if the substructure stays stable while its faces are held.
bool LinearResponse::prepare(Pending& pending, const StiffnessChange* begin,
                             const StiffnessChange* end) {
  const Substructure& substructure = substructures_[pending.substructure];
  ordered_.clear();
  std::copy_if(begin, end, std::back_inserter(ordered_),
               [](auto& change) { return change.mode.stiffness > 0; });
  pending.stiffer = static_cast<int>(ordered_.size());
  std::copy_if(begin, end, std::back_inserter(ordered_),
               [](auto& change) { return !(change.mode.stiffness > 0); });
  for (StiffnessChange& change : ordered_) {
    for (double& entry : change.mode.direction) entry *= std::sqrt(std::abs(change.mode.stiffness));
    change.point = 2 * (change.point - substructure.first_point);
  }

  const int rank = pending.rank = static_cast<int>(ordered_.size());
  const int forces = 2 * substructure.point_count,
            rows = forces + substructure.matrix->faces.rows();
  Matrix& panel = pending.panel;
  panel.reshape(rank + rows + tile_rows<double>, rank);  // a rounded column has more padding
  for (int j = 0; j < rank; ++j) {
    double* column = panel.at(rank, j);
    substructure.matrix->points.combine_columns(ordered_[j].point, ordered_[j].mode.direction,
                                                column);
    substructure.matrix->coupling.combine_columns(ordered_[j].point, ordered_[j].mode.direction,
                                                  column + forces);
    for (int i = j; i < rank; ++i)
      panel(i, j) = ordered_[i].mode.direction[0] * column[ordered_[i].point] +
                    ordered_[i].mode.direction[1] * column[ordered_[i].point + 1];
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
    const int s = substructures_of({begin->point, begin->point + 1}).begin;
    while (next != end && next->point < substructures_[s].points().end) ++next;
    if (count == static_cast<int>(pending_.size())) pending_.emplace_back();
    pending_[count].substructure = s;
    if (!prepare(pending_[count], begin, next)) return false;
  }

  for (staged_ = 0; staged_ < count; ++staged_) {
    Pending& pending = pending_[staged_];
    const Substructure& substructure = substructures_[pending.substructure];
    const int forces = 2 * substructure.point_count,
              faces = static_cast<int>(substructure.faces.size());
    pending.faces.reshape(faces, faces);
    for (int j = 0; j < faces; ++j)
      std::copy_n(substructure.matrix->faces.at(j, j), faces - j, pending.faces.at(j, j));
    kernels().subtract_gram(pending.faces.at(0, 0), pending.faces.stride(), faces, faces,
                            pending.panel.at(pending.rank + forces, 0), pending.panel.stride(),
                            pending.rank, pending.stiffer);
    faces_.mark_changed(pending.substructure);
  }
  return factor_faces();
}

void LinearResponse::unstage() {
  for (; staged_ > 0; --staged_) faces_.mark_changed(pending_[staged_ - 1].substructure);
}

bool LinearResponse::update(const std::vector<StiffnessChange>& changes) {
  if (!stage(changes)) {
    unstage();
    return false;
  }
  for (; staged_ > 0; --staged_) {
    Pending& pending = pending_[staged_ - 1];
    Substructure& substructure = substructures_[pending.substructure];
    round({pending.substructure, pending.substructure + 1});
    SubstructureMatrix& m = substructure.matrix.change();
    const int rank = pending.rank, forces = 2 * substructure.point_count;
    m.points.subtract(pending.panel, rank, rank, rank, pending.stiffer);
    m.coupling.subtract(pending.panel, rank + forces, rank, rank, pending.stiffer);
    std::swap(m.faces, pending.faces);
  }
  for (const StiffnessChange& change : changes)
    stiffness_[change.point] = stiffness_[change.point] + change.mode.tangent();
  return true;
}

}  // namespace delamx

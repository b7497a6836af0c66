#include "condensation/interiors.hpp"

#include <algorithm>

namespace delamx {

LinearResponse condensed_response(const Discretization& problem, const std::vector<Tangent>& points,
                                  std::optional<Interiors>* interiors) {
  CellElements elements(problem, points);
  CondensedBulk bulk = condense(elements, interiors != nullptr);
  if (interiors) interiors->emplace(std::move(elements), std::move(bulk.interiors));
  return {std::move(bulk.substructures), bulk.face_count, points};
}

Interiors::Interiors(CellElements elements, std::vector<Interior> interiors)
    : elements_(std::move(elements)),
      interiors_(std::move(interiors)),
      followers_(elements_.problem().space) {}

template <class Value>
void Interiors::scatter(const Interior& interior, std::vector<Value>& local,
                        std::vector<Value>& all) const {
  interior.tree->factors().backward(local.data());
  for (std::size_t i = 0; i < interior.dofs.size(); ++i)
    all[interior.dofs[i]] = local[interior.forces + i];
}

Vector Interiors::displacements(LinearResponse& response, const BulkState& state) {
  Vector first;
  for (const Block& entry : displacements(response, {&state}, interiors_.back().cells.end))
    first.push_back(entry[0]);
  return first;
}

const std::vector<Block>& Interiors::displacements(LinearResponse& response,
                                                   const std::vector<const BulkState*>& states,
                                                   int cells) {
  const auto is_wanted = [&](const Interior& interior) { return interior.cells.begin < cells; };
  const int wanted =
      std::partition_point(interiors_.begin(), interiors_.end(), is_wanted) - interiors_.begin();
  std::vector<Vector> closing, faces;
  for (const BulkState* state : states) {
    closing_forces(response.stiffness(), *state, closing.emplace_back(state->force.size()));
    faces.push_back(
        response.move_faces(closing.back(), state->points(), state->load_parameter, wanted));
  }
  blocks_.resize(elements_.problem().space.dof_count());
  for (int s = 0; s < wanted; ++s) {
    const Interior& interior = interiors_[s];
    const Substructure& substructure = response.substructures()[s];
    local_blocks_.assign(interior.forces + interior.dofs.size(), Block{});
    for (std::size_t k = 0; k < states.size(); ++k) {
      if (substructure.first_point < states[k]->points().end)
        for (int i = 0; i < interior.forces; ++i)
          local_blocks_[i][k] = closing[k][2 * substructure.first_point + i];
      for (int i = 0; i < interior.faces; ++i)
        local_blocks_[interior.forces + i][k] = faces[k][substructure.faces[i]];
    }
    scatter(interior, local_blocks_, blocks_);
  }
  followers_.distribute(blocks_);
  return blocks_;
}

double Interiors::load(LinearResponse& response, const Vector& forces, BulkState& state) {
  eliminated_.resize(interiors_.size());
  Vector on_faces;
  double work = 0;
  for (int s = 0; s < count(); ++s) {
    const Interior& interior = interiors_[s];
    const Substructure& substructure = response.substructures()[s];
    const int kept = interior.forces + interior.faces,
              inner = interior.dofs.size() - interior.faces;
    Vector& x = eliminated_[s];
    x.resize(kept + inner);
    std::fill_n(x.begin(), kept, 0.0);
    for (int i = 0; i < inner; ++i) x[kept + i] = forces[interior.dofs[interior.faces + i]];
    interior.tree->factors().forward(x.data());
    work += kernels().dot(inner, x.data() + kept, x.data() + kept);
    for (int i = 0; i < interior.forces; ++i)
      state.opening[2 * substructure.first_point + i] = -x[i];
    for (int i = 0; i < interior.faces; ++i) {
      // Faces are numbered in the order of their first use.
      if (substructure.faces[i] == static_cast<int>(on_faces.size()))
        on_faces.push_back(forces[interior.dofs[i]]);
      on_faces[substructure.faces[i]] += x[interior.forces + i];
    }
  }
  loaded_faces_ = response.respond_to_faces(on_faces, state);
  return work + kernels().dot(on_faces.size(), on_faces.data(), loaded_faces_.data());
}

void Interiors::recover(LinearResponse& response, const Vector& closing, double load_parameter,
                        Vector& displacements) {
  const Range all{0, static_cast<int>(closing.size() / 2)};
  const Vector& faces = response.move_faces(closing, all, load_parameter, count());
  displacements.resize(elements_.problem().space.dof_count());
  for (int s = count() - 1; s >= 0; --s) {
    const Interior& interior = interiors_[s];
    const Substructure& substructure = response.substructures()[s];
    local_ = eliminated_[s];
    std::copy_n(closing.data() + 2 * substructure.first_point, interior.forces, local_.begin());
    for (int i = 0; i < interior.faces; ++i)
      local_[interior.forces + i] =
          faces[substructure.faces[i]] + loaded_faces_[substructure.faces[i]];
    scatter(interior, local_, displacements);
  }
  followers_.distribute(displacements);
}

bool Interiors::renew(LinearResponse& response, int substructure, const TurnedTangent& turned) {
  std::optional<SubstructureMatrix> matrix =
      recondense(elements_, turned, interiors_[substructure]);
  if (matrix) response.replace(substructure, std::move(*matrix));
  return matrix.has_value();
}

}  // namespace delamx

// The response of the condensed specimen if its springs were linear. Changing the stiffness of a
// few springs costs a low-rank update of their slabs, not a new factorisation.
#pragma once

#include <vector>

#include "solver/bulk_state.hpp"
#include "solver/condensation.hpp"

namespace delamx {

// Adds a stiffness along one direction of one spring's opening.
struct StiffnessChange {
  int spring;
  Mode mode;
};

class LinearResponse {
 public:
  LinearResponse(CondensedBulk bulk, std::vector<Tangent> stiffness);

  const std::vector<Tangent>& stiffness() const { return stiffness_; }

  // The state under the drive, with the `closing` forces acting on the springs.
  void respond(const Vector& closing, double drive, BulkState& state);

  // Takes the room that the largest possible update needs, so that none allocates.
  void reserve_updates();
  // Applies the changes, which are sorted by spring, if the specimen stays stable with them:
  // its stiffness positive definite. Otherwise changes nothing and returns false.
  bool update(const std::vector<StiffnessChange>& changes);
  // The same test alone, which costs far less than the update.
  bool would_be_stable(const std::vector<StiffnessChange>& changes);

 private:
  struct Pending {
    int rank = 0, stiffer = 0;
    Matrix panel;  // the factor of the update, below its `rank` pivot rows
    Matrix faces;  // the faces' stiffness, with the update
  };

  bool prepare(int slab, const StiffnessChange* begin, const StiffnessChange* end);
  bool stage(const std::vector<StiffnessChange>& changes);
  void unstage();
  void copy_faces(int slab);
  bool factor_faces();

  std::vector<Slab> slabs_;
  std::vector<Tangent> stiffness_;
  std::vector<Pending> pending_;
  EliminationTree face_tree_;
  Vector face_values_, local_;
  std::vector<StiffnessChange> ordered_;
};

}  // namespace delamx

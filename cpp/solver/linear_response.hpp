// The response of the condensed specimen if its springs were linear. Changing the stiffness of a
// few springs costs a low-rank update of their slabs, not a new factorisation, and a solve costs
// only the slabs that it is asked about.
#pragma once

#include <vector>

#include "linalg/chain.hpp"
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
  // The springs of all the slabs that hold one of these. The ranges below are such whole slabs.
  Range whole_slabs(Range springs) const;

  // Sets the `wanted` springs of the state under the drive, with the `closing` forces on the
  // `loaded` ones, which are among them.
  void respond(const Vector& closing, Range loaded, double drive, Range wanted, BulkState& state);
  // The same without a drive, for all the state's springs but the loaded ones.
  void respond_around(const Vector& closing, Range loaded, BulkState& state);
  // Goes on from there, a slab at a time, while `go_on(its first spring, the energy from there to
  // the end)`, and shows each slab's openings. Not for a response that has been updated.
  void look_beyond(int spring, const std::function<bool(int, double)>& go_on,
                   const std::function<void(Range, const double* opening)>& visit);

  // Applies the changes, which are sorted by spring, if the specimen stays stable with them:
  // its stiffness positive definite. Otherwise changes nothing and returns false.
  bool update(const std::vector<StiffnessChange>& changes);
  // The same test alone, which costs far less than the update.
  bool would_be_stable(const std::vector<StiffnessChange>& changes);

 private:
  struct Pending {
    int slab = 0, rank = 0, stiffer = 0;
    Matrix panel;  // the factor of the update, below its `rank` pivot rows
    Matrix faces;  // the faces' stiffness, with the update
  };

  Range slabs_of(Range springs) const;
  void load(const Slab& slab, const double* closing, double* opening);
  void set_spring_forces(Range springs, BulkState& state) const;
  const double* face_response(const Slab& slab);
  bool prepare(Pending& pending, const StiffnessChange* begin, const StiffnessChange* end);
  bool stage(const std::vector<StiffnessChange>& changes);
  void unstage();
  bool factor_faces();

  std::vector<Slab> slabs_;
  std::vector<Tangent> stiffness_;
  Chain faces_;
  std::vector<Pending> pending_;  // the first `staged_` are in use
  int staged_ = 0;
  Vector face_values_;
  Vector on_springs_, on_faces_, opening_;  // of one slab, padded
  std::vector<StiffnessChange> ordered_;
};

}  // namespace delamx

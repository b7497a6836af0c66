// The response of the condensed specimen if its points were linear. Changing the stiffness of a
// few points costs a low-rank update of their substructures, not a new factorisation, and a solve
// costs only the substructures that it is asked about.
#pragma once

#include <vector>

#include "condensation/bulk_state.hpp"
#include "condensation/substructures.hpp"
#include "linalg/block_tridiagonal.hpp"

namespace delamx {

// Adds a stiffness along one direction of one point's opening.
struct StiffnessChange {
  int point;
  Mode mode;
};

class LinearResponse {
 public:
  LinearResponse(std::vector<Substructure> substructures, int face_count,
                 std::vector<Tangent> stiffness);

  const std::vector<Substructure>& substructures() const { return substructures_; }
  // Of a response that has not been updated. It is of no use unless `is_stable` then holds.
  void replace(int substructure, SubstructureMatrix matrix);
  bool is_stable() { return factor_faces(); }

  const std::vector<Tangent>& stiffness() const { return stiffness_; }
  // The points of all the substructures that hold one of these. The ranges below are such whole
  // substructures.
  Range whole_substructures(Range points) const;

  // Sets the `wanted` points of the state under the load parameter, with the `closing` forces on
  // the `loaded` ones, which are among them.
  void respond(const Vector& closing, Range loaded, double load_parameter, Range wanted,
               BulkState& state);
  // The same without a load parameter, for all the state's points but the loaded ones.
  void respond_around(const Vector& closing, Range loaded, BulkState& state);
  // The displacements of the faces alone, on the first `substructures`, until the next call.
  const Vector& move_faces(const Vector& closing, Range loaded, double load_parameter,
                           int substructures);
  // Under forces on the faces, with no load parameter. The state comes with the openings that it
  // has while the faces are held. Returns their displacements.
  const Vector& respond_to_faces(const Vector& forces, BulkState& state);
  // Goes on from a response, a substructure at a time, while `go_on(its first point, the energy
  // from there to the end)`, and shows each substructure's openings. Not for a response that has
  // been updated.
  void look_beyond(int point, const std::function<bool(int, double)>& go_on,
                   const std::function<void(Range, const double* opening)>& visit);

  // Applies the changes, which are sorted by point, if the specimen stays stable with them:
  // its stiffness positive definite. Otherwise changes nothing and returns false.
  bool update(const std::vector<StiffnessChange>& changes);
  // Keeps its matrices in single precision from now on, each from its first use.
  void round() { is_rounded_ = true; }

 private:
  struct Pending {
    int substructure = 0, rank = 0, stiffer = 0;
    Matrix panel;  // the factor of the update, below its `rank` pivot rows
    Matrix faces;  // the faces' stiffness, with the update
  };

  Range substructures_of(Range points) const;
  void load(const Substructure& substructure, const double* closing, double* opening);
  void add_face_response(Range substructures, BulkState& state);
  void set_point_forces(Range points, BulkState& state) const;
  const double* face_response(const Substructure& substructure);
  bool prepare(Pending& pending, const StiffnessChange* begin, const StiffnessChange* end);
  bool stage(const std::vector<StiffnessChange>& changes);
  void unstage();
  bool factor_faces();
  void round(Range substructures);

  std::vector<Substructure> substructures_;
  std::vector<Tangent> stiffness_;
  BlockTridiagonal faces_;
  std::vector<Pending> pending_;  // the first `staged_` are in use
  int staged_ = 0;
  bool is_rounded_ = false;
  Vector face_values_;
  Vector on_points_, on_faces_, opening_;  // of one substructure, padded
  std::vector<StiffnessChange> ordered_;
};

}  // namespace delamx

// Exact elimination of the linear bulk.
//
// The strip is cut into substructures along its length. Within each, all displacements are
// eliminated but those on its two faces. What remains of a substructure is a dense symmetric matrix
// M on the closing forces t of its points and the face displacements b, with
//
//   M (t, b) = (the points' openings, the forces on the faces).
//
// The points have their stiffness at rest while this is done, which holds the inclusions in place.
#pragma once

#include <optional>
#include <vector>

#include "condensation/cell_elements.hpp"
#include "linalg/elimination_tree.hpp"
#include "linalg/panels.hpp"
#include "linalg/range.hpp"
#include "linalg/shared.hpp"

namespace delamx {

// M in three parts. It has two rows for each point, and then those of the faces.
struct SubstructureMatrix {
  SubstructureMatrix(const Matrix& whole, int forces);
  SubstructureMatrix(Panels points, Panels coupling, Matrix faces)
      : points(std::move(points)), coupling(std::move(coupling)), faces(std::move(faces)) {}

  // The faces keep their precision, since the stiffness of a long arm is what is left when theirs
  // cancel.
  SubstructureMatrix rounded() const { return {points.rounded(), coupling.rounded(), faces}; }

  Panels points, coupling;  // the latter has the faces' rows and the points' columns
  Matrix faces;
};

struct Substructure {
  int first_point, point_count;
  std::vector<int>
      faces;  // the unknowns shared with other substructures; the load parameter is number 0
  Shared<SubstructureMatrix> matrix;

  Range points() const { return {first_point, first_point + point_count}; }
};

// What leads back from a substructure's points and faces to all of its displacements. Its variables
// are the closing forces, and then `dofs`.
struct Interior {
  Range cells;
  int forces, faces;
  std::vector<int> dofs;  // those of the faces first
  Shared<EliminationTree> tree;
};

struct CondensedBulk {
  std::vector<Substructure> substructures;
  int face_count;
  std::vector<Interior> interiors{};  // if the factors are kept
};

CondensedBulk condense(const CellElements& elements, bool keep_factors);

// One substructure again, with another tangent. Nothing unless its interior is then stable.
std::optional<SubstructureMatrix> recondense(const CellElements& elements,
                                             const TurnedTangent& turned, Interior& interior);

}  // namespace delamx

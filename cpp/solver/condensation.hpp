// Exact elimination of the linear bulk.
//
// The beam is cut into slabs along its length. Within each, all displacements are eliminated but
// those on its two faces. What remains of a slab is a dense symmetric matrix M on the closing
// forces t of its springs and the face displacements b, with
//
//   M (t, b) = (the springs' openings, the forces on the faces).
//
// The springs have their stiffness at rest while this is done, which holds the inclusions in place.
#pragma once

#include <vector>

#include "discretization/assembly.hpp"
#include "linalg/elimination_tree.hpp"
#include "linalg/panels.hpp"
#include "linalg/range.hpp"
#include "linalg/shared.hpp"

namespace delamx {

// M in three parts. It has two rows for each spring, and then those of the faces.
struct SlabMatrix {
  SlabMatrix(const Matrix& whole, int forces);

  Panels springs, coupling;  // the latter has the faces' rows and the springs' columns
  Matrix faces;
};

struct Slab {
  int first_spring, spring_count;
  std::vector<int> faces;  // the unknowns shared with other slabs; the drive is number 0
  Shared<SlabMatrix> matrix;

  Range springs() const { return {first_spring, first_spring + spring_count}; }
};

struct CondensedBulk {
  std::vector<Slab> slabs;
  int face_count;
};

CondensedBulk condense(const Discretization& problem, const std::vector<Tangent>& springs);

}  // namespace delamx

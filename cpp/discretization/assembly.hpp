// The discrete problem that both minimisers solve. With small rotations and no cooling its energy
// is
//
//   u'Ku / 2 + sum over points of length x potential(B u)
//
// in the free degrees of freedom u, of which the load parameter is prescribed.
#pragma once

#include <vector>

#include "discretization/boundary.hpp"
#include "interfaces/interface.hpp"

namespace delamx {

// One column of the two rows of B that belong to a point.
struct OpeningTerm {
  int dof;
  double normal, shear;
};

// Adds a weighted displacement along `axis` to the opening of a point with this normal.
void add_opening_term(const EnrichedSpace& space, const Term& displacement, int axis,
                      const Point& normal, std::vector<OpeningTerm>& terms);

// What one degree of freedom adds to the slopes of the displacement along a point's plus face and
// its minus face. Each is normal, then shear.
using FaceSlopes = std::array<Point, 2>;

struct Discretization {
  // Applies the specimen's supports.
  explicit Discretization(const Model& model);
  // The same, on a space that may already have ties of its own.
  Discretization(const Model& model, EnrichedSpace given);

  int point_count() const { return static_cast<int>(opening_terms.size()); }
  int unknown_count() const;
  Interface make_interface() const { return make_interface(space.layout().laws); }
  // With other laws in the places of the layout's.
  Interface make_interface(const std::vector<CohesiveLaw>& laws) const;
  // The order of the stiffness with which the bulk resists a force on this point.
  double modulus_beside(int point) const;
  Range penalties_of(int cell) const;

  Model model;
  EnrichedSpace space;
  std::vector<Penalty> penalties;                       // sorted by cell
  std::vector<std::vector<OpeningTerm>> opening_terms;  // by point
  std::vector<std::vector<FaceSlopes>> face_slopes;     // beside those, under large rotations
};

}  // namespace delamx

// The loops over the subcells of a specimen that is cooled or turns far. nonlinear/bulk.hpp says
// what they are for, and kernels/subcell_motion.hpp what a subcell's local displacements are.
#pragma once

namespace delamx {

// A vector at each of a subcell's nodes but the first. Positions and displacements are measured
// from that one, and the force on it balances the others.
constexpr int other_nodes = 8;
struct alignas(64) NodalArray {
  double axis[2][other_nodes];
};

enum class StrainMeasure { linear, green, biot };

struct SubcellFrame {
  NodalArray nodes;      // X
  NodalArray gradients;  // of the shape functions, in the mean
  StrainMeasure measure;
};

// What subcells that are alike share.
struct SubcellKind {
  SubcellFrame frame;
  NodalArray stiffness[2][other_nodes];  // its columns
  bool is_whole;                         // and not cut
  NodalArray load;                       // of the whole cooling
};

struct SubcellLink {
  int kind;
  int dofs[other_nodes + 1];  // of each x; that of y follows it
};

// Where a tangent is taken.
struct SubcellState {
  NodalArray stress;  // as forces on the local displacements
  NodalArray rest;    // see kernels/subcell_motion.hpp
  double gradient[2][2], rotation[2][2];
};

// Displacements, steps and forces are by degree of freedom, and all else by subcell.
struct SubcellArrays {
  int count;
  const SubcellKind* kinds;
  const SubcellLink* links;
  SubcellState* held;
};

struct BulkEvaluation {
  double stored = 0;       // but for the constant of the cooling
  double mismatch = 0;     // between the local displacements and those of the motion
  double compression = 0;  // the largest, of a whole subcell with Green's strain
};

struct SubcellKernels {
  NodalArray (*local)(const SubcellFrame& frame, const NodalArray& displacements);
  // Sets `moved` to the local displacements of the motion, and adds the forces that the next step
  // must cancel.
  BulkEvaluation (*evaluate)(const SubcellArrays& subcells, const double* displacements,
                             double cooling, const NodalArray* local, NodalArray* moved,
                             double* forces);
  // local = moved + what the tangent makes of the step. Returns the largest sum of the squares of
  // a subcell's mean gradient of it.
  double (*advance)(const SubcellArrays& subcells, const double* step, const NodalArray* moved,
                    NodalArray* local);
  // That sum for the change of the gradient since the tangent was taken.
  double (*largest_change)(const SubcellArrays& subcells, const double* displacements);
  void (*hold)(const SubcellArrays& subcells, const double* displacements, double cooling,
               const NodalArray* local);
  // Its columns, in the order of a kind's.
  void (*tangent)(const SubcellKind& kind, const SubcellState& held, NodalArray* columns);
  void (*add_geometric_product)(const SubcellArrays& subcells, const double* step, double* forces);
};

}  // namespace delamx

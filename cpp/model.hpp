// What the solver is given. The origin is at the pre-crack's tip, on the mid-plane.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "geometry/ellipse.hpp"
#include "laws/cohesive_law.hpp"
#include "laws/elasticity.hpp"

namespace delamx {

struct Filling {
  Elasticity material;
  CohesiveLaw interface;
};

struct Inclusion {
  Ellipse shape;
  std::optional<Filling> filling;  // none for a void
  int extra_levels = 0;            // refinements beyond those of the mid-plane
};

enum class SpecimenKind { free_dcb, clamped_dcb, enf, mmb };

struct Specimen {
  SpecimenKind kind;
  double length, arm_thickness, precrack, lever;
  Elasticity material;
  CohesiveLaw interface;
  bool precrack_contact;
};

struct MeshSettings {
  double size;                    // of the cells on the mid-plane, along the beam
  int rows;                       // of coarse cells in each arm
  int levels;                     // refinements from the coarse cells to those on the mid-plane
  int degree;                     // 1 or 2
  std::array<double, 2> shift{};  // of the background mesh, in cells on the mid-plane
  int max_unknowns = 2'000'000;
};

enum class Method { native, ipopt };

struct SolverSettings {
  Method method = Method::native;
  double tolerance = 1e-3;  // of the openings, relative to the critical opening
  int max_iterations = 5000;
};

struct Model {
  Specimen specimen;
  std::vector<Inclusion> inclusions;
  std::vector<double> displacements;  // starts with 0
  MeshSettings mesh;
  SolverSettings solver;
};

// Each arm and each inclusion is a region, with a displacement field of its own.
constexpr int lower_arm = 0, upper_arm = 1, first_inclusion = 2;

inline const Elasticity& material_of(const Model& model, int region) {
  return region < first_inclusion ? model.specimen.material
                                  : model.inclusions[region - first_inclusion].filling->material;
}

}  // namespace delamx

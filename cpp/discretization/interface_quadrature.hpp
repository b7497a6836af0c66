// Gauss points on the interfaces, a few on each piece that lies within one cell on either side.
// Each acts as a spring between two regions.
#pragma once

#include <vector>

#include "discretization/background_mesh.hpp"
#include "laws/interface.hpp"

namespace delamx {

struct Side {
  int cell, region;
};

struct Spring {
  Point position, normal;  // the normal points from `minus` to `plus`
  double length;
  // What its breaking adds to the length of the crack on the crack plane. A gap at an inclusion
  // counts with the spring that follows it, and an open patch with the one before it.
  double advance;
  Side plus, minus;
  int inclusion, plane;  // what it lies on; the other is -1

  // A dead load acts as a spring too, whose opening is the motion along its force.
  bool is_dead_load() const { return inclusion < 0 && plane < 0; }
};

struct SpringLayout {
  std::vector<Spring> springs;  // sorted by column, so that a range of columns owns a range of them
  std::vector<Curve> curves;    // ends with one for each dead load

  void add(const Spring& spring, int curve) {
    curves[curve].springs.push_back(static_cast<int>(springs.size()));
    springs.push_back(spring);
  }
  int add_curve(const CohesiveLaw& law, bool closed = false) {
    curves.push_back({law, {}, closed});
    return static_cast<int>(curves.size()) - 1;
  }
};

SpringLayout place_springs(const Model& model, const BackgroundMesh& mesh);

// The part of that for one plane.
void add_plane_springs(const Model& model, int plane, const BackgroundMesh& mesh,
                       SpringLayout& layout);

}  // namespace delamx

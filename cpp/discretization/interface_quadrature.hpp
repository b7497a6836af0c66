// Gauss points on the interfaces, a few on each piece that lies within one cell on either side.
// Each acts as a spring between two regions.
#pragma once

#include <vector>

#include "discretization/background_mesh.hpp"

namespace delamx {

struct Side {
  int cell, region;
};

struct Spring {
  Point position, normal;  // the normal points from `minus` to `plus`
  double length;
  // What its breaking adds to the crack's length. The mid-plane stops at inclusions, and each
  // gap counts with the spring that follows it.
  double advance;
  Side plus, minus;
  int inclusion;  // -1 on the mid-plane
  bool precrack;
  int order = 0;  // rises along each interface
};

std::vector<Spring> place_springs(const Model& model, const BackgroundMesh& mesh);

}  // namespace delamx

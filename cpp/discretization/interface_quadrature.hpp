// Gauss points on the interfaces, a few on each piece that lies within one cell on either side.
// Each of these cohesive points joins two regions by its law.
#pragma once

#include <algorithm>
#include <vector>

#include "discretization/background_mesh.hpp"
#include "discretization/mesh_placement.hpp"
#include "interfaces/interface.hpp"

namespace delamx {

struct Side {
  int cell, region;
};

struct CohesivePoint {
  Point position;        // in the strip
  Point normal;          // in the plane, from `minus` to `plus`
  double start, length;  // along its curve
  int law;               // an index into the layout's
  Side plus, minus;
  int inclusion, plane;  // what it lies on; the other is -1
  Interval span{};       // on a plane, the x that it stands for

  // A dead load is such a point too, whose opening is the motion along its force.
  bool is_dead_load() const { return inclusion < 0 && plane < 0; }
};

// Of a seam that never parts.
struct BondPoint {
  Point position;
  double length;
  bool upright;
  Side plus, minus;
};

// By this many cells, `start` jumps where a plane passes an open butt, since its opening does too.
constexpr double curve_break = 1e4;

struct PointLayout {
  std::vector<CohesivePoint>
      points;  // sorted by column, so that a range of columns owns a range of them
  std::vector<CohesiveLaw> laws;  // each once
  std::vector<Curve> curves;      // of the planes, then of the filled inclusions
  std::vector<int> dead_loads;    // their points
  std::vector<BondPoint> bonds;

  // To the last curve.
  void add(const CohesivePoint& point) {
    curves.back().points.push_back(static_cast<int>(points.size()));
    points.push_back(point);
  }
  int index_of(const CohesiveLaw& law) {
    const auto known = std::find(laws.begin(), laws.end(), law);
    if (known != laws.end()) return static_cast<int>(known - laws.begin());
    laws.push_back(law);
    return static_cast<int>(laws.size()) - 1;
  }
};

PointLayout place_cohesive_points(const Model& model, const BackgroundMesh& mesh,
                                  const MeshPlacement& placement);

// The part of that for the planes and the bonds.
void add_seam_points(const Model& model, const BackgroundMesh& mesh, const MeshPlacement& placement,
                     PointLayout& layout);

}  // namespace delamx

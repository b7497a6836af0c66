// Where the coarse mesh lines run, and how far each place is refined.
#pragma once

#include <array>
#include <vector>

#include "model.hpp"

namespace delamx {

class MeshPlan {
 public:
  // Throws InputError, before allocating, if the mesh would have too many unknowns.
  explicit MeshPlan(const Model& model);

  const std::vector<double>& lines(int axis) const { return lines_[axis]; }
  // From a coordinate that counts coarse cells.
  double position(int axis, double index) const;
  bool should_refine(const Box& box, int column, int level) const;

 private:
  struct Ring {
    Point center;
    double inner, outer;
    int levels;
  };

  void add_ring(const Ring& ring);

  std::array<std::vector<double>, 2> lines_;
  std::vector<Box> ligaments_;  // a band round the bonded part of each plane
  int levels_;
  std::vector<std::vector<Ring>> rings_;  // by column
};

[[noreturn]] void refuse_size(double unknowns, int limit);

}  // namespace delamx

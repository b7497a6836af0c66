// The stress in the materials that have a strength, and its mean over a disc.
#pragma once

#include <array>
#include <map>
#include <vector>

#include "discretization/assembly.hpp"
#include "linalg/matrix.hpp"
#include "nonlinear/subcell_frame.hpp"

namespace delamx {

// What lies between two heights over a region's datum.
struct Sheet {
  int region;
  Interval heights;
};

// One material that no crack can part: some plies, or an inclusion.
struct Body {
  std::vector<Sheet> sheets;
  int inclusion;  // -1 for plies
  double radius;  // over which its stress is averaged
  // Ten multiples of the stresses and of 1, from which a kernel makes the index.
  std::array<std::array<double, 4>, 10> criterion;
};

// The stresses 11, 22 and 12 of several states, in the axes of the ply.
using Stresses = std::array<Block, 3>;

// Within the box of a part the stress is a polynomial, known by its values at 3 x 3 nodes.
constexpr int part_nodes = 9;

// A piece of what one cell has of one body.
struct Part {
  int cell, body;
  Trapezoid shape;
  Box box;          // round it
  Trapezoid whole;  // the span of its region, and the lines that bound its sheet here
  const Subcell* subcell;
  int matrix;  // which of those that give the nodes' stresses from the subcell's displacements
};

// A mean over the part of a disc that lies in a body: weights for the nodes of each part.
struct DiscTerm {
  int part;
  std::array<double, part_nodes> weights;
};
using Disc = std::vector<DiscTerm>;

struct Center {
  Point point;
  int boundaries;  // a bit for each kind of boundary of its body that it lies on
};

class StressParts {
 public:
  StressParts(const Discretization& problem, std::vector<Body> bodies);

  const std::vector<Part>& parts() const { return parts_; }
  double largest_radius() const;
  const Body& body_of(const Part& part) const { return bodies_[part.body]; }
  // The body that holds this ply of the side's region, or -1.
  int body_at(const Side& side, int ply) const;
  const Body& body(int index) const { return bodies_[index]; }
  // The parts of the same body that a disc can reach from within the box.
  std::vector<int> parts_near(int body, const Box& box) const;

  // By degree of freedom. They must outlast the calls of `stresses`.
  void set_displacements(const std::vector<Block>& displacements) {
    displacements_ = &displacements, gathered_ = nullptr;
  }
  // At the first `nodes` nodes, of which the four corners come first.
  void stresses(const Part& part, int nodes, Stresses* result);

  // Points of a part and of its boundary, close enough together to find the largest mean.
  std::vector<Center> centers(const Part& part) const;
  // Empty if the disc has none of the body.
  Disc disc(int body, const Point& center) const;

 private:
  static constexpr int inputs = max_subcell_dofs + 1;
  using NodeMatrix = std::array<double, 3 * part_nodes * inputs>;

  NodeMatrix node_matrix(const Part& part, const SubcellElasticity& elasticity) const;
  void gather(const Part& part);
  // Cuts stretches of the line at height y down to where they are in the part's body.
  void clip(const Part& part, double y, std::vector<Interval>& stretches) const;

  const Discretization& problem_;
  std::vector<Body> bodies_;
  std::vector<Part> parts_;
  std::vector<int> first_part_;  // by cell, with one more entry for the end
  std::vector<NodeMatrix> matrices_;
  std::vector<std::vector<std::pair<int, Interval>>> by_region_;  // bodies, with their heights
  std::map<const Subcell*, SubcellFrame> frames_;                 // under large rotations
  const std::vector<Block>* displacements_ = nullptr;
  const Subcell* gathered_ = nullptr;
  Block straining_[inputs] = {};  // its displacements without their turn, and then 1
};

}  // namespace delamx

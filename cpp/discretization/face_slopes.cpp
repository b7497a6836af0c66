#include "discretization/face_slopes.hpp"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "discretization/cell_map.hpp"

namespace delamx {

namespace {

// The ends of an inclusion's chord lie near this share of its longer axis.
constexpr double chord_share = 0.6;

// The slope of the displacement along a line, from the x and y of some nodes.
struct Slope {
  Point normal;  // of the line, in the plane
  Combination nodes;
};

Slope slope_of_face(const CohesivePoint& point, const Side& side, const EnrichedSpace& space) {
  const CellMap map = space.placement().map(space.mesh(), side.cell);
  const Eigen::Vector2d along =
      map.jacobian(point.position).inverse() * Eigen::Vector2d(point.normal[1], -point.normal[0]);
  const NodalVectors gradients = strip_gradients(map.degree, map.box, point.position);
  Slope slope{point.normal, {}};
  for (int i = 0; i < space.mesh().nodes_per_cell(); ++i)
    if (const double weight = along.dot(gradients.col(i));
        std::abs(weight) * map.box.extent(0) > rounded_zero)
      slope.nodes.push_back({space.subcell(side).dofs[i], weight});
  return slope;
}

Slope slope_of_chord(const Model& model, const EnrichedSpace& space, int inclusion) {
  struct Node {
    int dof;
    Point position;
  };
  const BackgroundMesh& mesh = space.mesh();
  const Ellipse& shape = model.inclusions[inclusion].shape;
  std::vector<Node> nodes;
  for (int c : mesh.cells_meeting(shape.bounds()))
    if (const Subcell* own = space.find_subcell({c, model.specimen.first_inclusion() + inclusion}))
      for (int i = 0; i < mesh.nodes_per_cell(); ++i)
        if (mesh.hanging[mesh.cells[c].nodes[i]].empty())
          nodes.push_back({own->dofs[i], mesh.position(mesh.cells[c], i)});

  const Point axis = shape.offset(shape.radii()[0] >= shape.radii()[1] ? 0 : pi / 2);
  const auto take_nearest = [&](double share) {
    const auto distance = [&](const Node& node) {
      return std::hypot(node.position[0] - shape.center()[0] - share * axis[0],
                        node.position[1] - shape.center()[1] - share * axis[1]);
    };
    // Of two that are as near, rounding must not choose.
    const auto nearer = [&](auto& a, auto& b) { return distance(a) < (1 - 1e-9) * distance(b); };
    const Node nearest = *std::min_element(nodes.begin(), nodes.end(), nearer);
    const auto is_taken = [&](const Node& node) { return node.dof == nearest.dof; };
    nodes.erase(std::remove_if(nodes.begin(), nodes.end(), is_taken), nodes.end());
    return Node{nearest.dof, model.specimen.bends.place(nearest.position)};
  };
  const Node from = take_nearest(-chord_share), to = take_nearest(chord_share);
  const double dx = to.position[0] - from.position[0], dy = to.position[1] - from.position[1],
               length = std::hypot(dx, dy);
  return {{-dy / length, dx / length}, {{to.dof, 1 / length}, {from.dof, -1 / length}}};
}

void add_slope(const EnrichedSpace& space, const Slope& slope, int face,
               std::vector<OpeningTerm>& terms, std::vector<FaceSlopes>& slopes) {
  std::vector<OpeningTerm> own;
  for (const OpeningTerm& term : terms) own.push_back({term.dof, 0, 0});
  for (const Term& node : slope.nodes)
    for (int axis : {0, 1})
      add_opening_term(space, {node.index + axis, node.weight}, axis, slope.normal, own);
  slopes.resize(own.size());
  for (std::size_t j = 0; j < own.size(); ++j) {
    if (j == terms.size()) terms.push_back({own[j].dof, 0, 0});
    slopes[j][face] = {own[j].normal, own[j].shear};
  }
}

}  // namespace

std::vector<std::vector<FaceSlopes>> face_slopes_of(const Model& model, const EnrichedSpace& space,
                                                    std::vector<std::vector<OpeningTerm>>& terms) {
  std::vector<Slope> chords;
  for (int i = 0; i < static_cast<int>(model.inclusions.size()); ++i)
    chords.push_back(model.inclusions[i].filling ? slope_of_chord(model, space, i) : Slope{});
  std::vector<std::vector<FaceSlopes>> slopes;
  for (std::size_t s = 0; s < terms.size(); ++s) {
    const CohesivePoint& point = space.points()[s];
    slopes.emplace_back(terms[s].size());
    if (point.is_dead_load()) continue;
    for (int face : {0, 1})
      add_slope(space,
                point.inclusion >= 0
                    ? chords[point.inclusion]
                    : slope_of_face(point, face == 0 ? point.plus : point.minus, space),
                face, terms[s], slopes[s]);
  }
  return slopes;
}

}  // namespace delamx

// A square whose boundary follows an exact solution, with linear points on its interfaces.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "condensation/interiors.hpp"
#include "discretization/subcell_elasticity.hpp"
#include "minimizers/differentiated_energy.hpp"
#include "models.hpp"
#include "nonlinear/bulk.hpp"
#include "stresses/field.hpp"

namespace delamx {
namespace {

using Solution = std::function<Sample(const Point&)>;
const Elasticity matrix = plane_strain(200, 0.3);

Model square(int degree, int rows, Point shift) {
  Model model{beam({0, 2}, {{{-1, 1}, matrix}}, {{0, paper_law}}, false), {}, {0}, {}, {}};
  mesh_evenly(model, 0.5 / rows, rows, 1, degree, shift);
  return model;
}

Discretization with_boundary(const Model& model, const Solution& exact) {
  EnrichedSpace space(model);
  const BackgroundMesh& mesh = space.mesh();
  for (std::size_t c = 0; c < mesh.cells.size(); ++c)
    for (const Subcell& subcell : space.subcells(static_cast<int>(c)))
      for (int node = 0; node < mesh.nodes_per_cell(); ++node) {
        const Box& box = mesh.cells[c].box;
        const Point p{box.low[0] + box.extent(0) * (node % (mesh.degree + 1)) / mesh.degree,
                      box.low[1] + box.extent(1) * (node / (mesh.degree + 1)) / mesh.degree};
        if (std::max(std::abs(p[0] - 1), std::abs(p[1])) < 1 - 1e-9) continue;
        for (int axis : {0, 1})
          space.tie(subcell.dofs[node] + axis,
                    {{EnrichedSpace::load_parameter, exact(p).displacement[axis]}});
      }
  return {model, std::move(space)};
}

// The relative root-mean-square error of the displacement. Each plane is loaded by the exact
// traction, so that its points stay shut. So is an inclusion, if `loaded`.
double error(const Model& model, const Solution& exact, double stiffness, bool loaded) {
  const Discretization problem = with_boundary(model, exact);
  std::vector<Tangent> points;
  Vector closing;
  for (const CohesivePoint& point : problem.space.points()) {
    const auto [nx, ny] = point.normal;
    const auto [xx, yy, xy, zz] = exact(point.position).stress;
    const Point traction{xx * nx + xy * ny, xy * nx + yy * ny};
    const double length = loaded || point.inclusion < 0 ? point.length : 0;
    points.push_back(Tangent{1, 0, 1} * (stiffness * point.length));
    closing.push_back(length * (traction[0] * nx + traction[1] * ny));
    closing.push_back(length * (traction[0] * ny - traction[1] * nx));
  }
  std::optional<Interiors> interiors;
  LinearResponse response = condensed_response(problem, points, &interiors);
  BulkState state(problem.point_count());
  response.respond(closing, state.points(), 1, state.points(), state);
  const Vector u = interiors->displacements(response, state);

  double wrong = 0, total = 0;
  for (double x = 0.013; x < 2; x += 0.0371)
    for (double y = -0.987; y < 1; y += 0.0413) {
      Side side{problem.space.mesh().cells_meeting({{x, y}, {x, y}}).at(0),
                model.specimen.region_at({x, y})};
      for (const Inclusion& inclusion : model.inclusions)
        if (inclusion.shape.level_set({x, y}) < 0) side.region = model.specimen.first_inclusion();
      const Point found = sample(problem, u, {{{x, y}, side, -1, x}})[0].displacement;
      const Point right = exact({x, y}).displacement;
      for (int axis : {0, 1})
        wrong += std::pow(found[axis] - right[axis], 2), total += right[axis] * right[axis];
    }
  return std::sqrt(wrong / total);
}

// A uniform strain with a rotation, plus pure bending of the given curvature.
Solution polynomial(double curvature) {
  return [=](const Point& p) {
    const auto [x, y] = p;
    const double contraction = matrix.c12 / matrix.c22;
    return Sample{{0.3 * x + 0.5 * y + curvature * x * y,
                   -0.2 * x + 0.7 * y - 0.5 * curvature * (x * x + contraction * y * y)},
                  matrix.stress(0.3 + curvature * y, 0.7 - curvature * contraction * y, 0.3)};
  };
}

TEST(PatchTest, IsExactAcrossAStraightCutAndHangingNodes) {
  for (int degree : {1, 2})
    for (double shift : {0.0, 1e-12, 1e-6, 1e-3, 0.37}) {
      Model model = square(degree, 4, {0.2, shift});
      const std::vector<Combination> hanging = make_background_mesh(model).hanging;
      ASSERT_GT(std::count_if(hanging.begin(), hanging.end(), [](auto& c) { return !c.empty(); }),
                0);
      EXPECT_LT(error(model, polynomial(degree - 1), 200, true), 1e-8) << degree << " " << shift;
    }
}

TEST(PatchTest, IsExactAcrossPlanesWhereverTheyCutTheCells) {
  for (double gap : {1e-13, 1e-7, 1e-3, 0.04}) {
    Model model = square(2, 4, {0.2, 0});
    model.specimen =
        beam({0, 2}, {{{-1, 1}, matrix}},
             {{-0.5 - gap, paper_law}, {0, paper_law}, {0.03, paper_law}, {0.375 + gap, paper_law}},
             false);
    mesh_evenly(model, 0.125, 4, 1, 2, {0.2, 0});
    EXPECT_LT(error(model, polynomial(1), 200, true), 1e-8) << gap;
  }
}

// The upper region's plies follow the slope, and the material has no direction.
Model square_with_sloping_seam(double height, double slope) {
  Model model = square(2, 4, {0.2, 0.1});
  const Line line{height, slope, 1};
  Specimen& specimen = model.specimen;
  specimen.regions[0].sections[0].top = specimen.regions[1].sections[0].bottom = line;
  specimen.regions[1].sections[0].datum = line;
  for (Region& region : specimen.regions) region.plies[0].heights = {-9, 9};
  specimen.planes[0].seams[0].segment = {{0, line.at(0)}, {2, line.at(2)}};
  specimen.crack.reset();
  mesh_evenly(model, 0.125, 4, 1, 2, {0.2, 0.1});
  return model;
}

TEST(PatchTest, IsExactAcrossASlopingPlane) {
  for (double slope : {1e-9, 1e-3, -0.13, 0.7})
    EXPECT_LT(error(square_with_sloping_seam(0.07, slope), polynomial(1), 200, true), 1e-7)
        << slope;
}

// Cooled, with a bend, a sloping plane and an inclusion on it.
Model bent_square() {
  Model model = square_with_sloping_seam(0.07, -0.13);
  model.specimen.materials = {{900, 20, 70, 35, 0, 0, {1e-4, -3e-3}}};
  model.specimen.bends.arcs = {{{0.4, 1.5}, 0.5}};
  model.inclusions = {{{{1.1, 0.1}, {0.4, 0.25}, 0.6}, Filling{matrix, paper_law}, 1}};
  model.large_rotations = true;
  return model;
}

TEST(SubcellElasticity, AgreesWithDealIIsAssembly) {
  const Discretization problem(bent_square());
  for (int c = 0; c < static_cast<int>(problem.space.mesh().cells.size()); ++c)
    for (const Subcell& subcell : problem.space.subcells(c)) {
      const SubcellEnergy own =
          SubcellElasticity(problem.model, problem.space, {c, subcell.region}).energy();
      const SubcellEnergy other = differentiated_energy(problem, {c, subcell.region});
      EXPECT_LE((own.stiffness - other.stiffness).norm(), 1e-6 * own.stiffness.norm());
      EXPECT_LE((own.load - other.load).norm(), 1e-6 * own.load.norm());
      EXPECT_NEAR(own.constant, other.constant, 1e-6 * own.constant);
    }
}

TEST(NonlinearBulk, StoresNothingInARigidTurn) {
  const Discretization problem(bent_square());
  const BackgroundMesh& mesh = problem.space.mesh();
  std::vector<std::complex<double>> nodes(mesh.node_count);
  for (const Cell& cell : mesh.cells)
    for (int i = 0; i < max_cell_nodes; ++i) {
      const Point p = problem.model.specimen.bends.place(mesh.position(cell, i));
      nodes[cell.nodes[i]] = {p[0], p[1]};
    }
  // A hanging node lies on the coarse cell's edge, which is not quite an arc.
  for (int node = 0; node < mesh.node_count; ++node) {
    if (!mesh.hanging[node].empty()) nodes[node] = 0;
    for (const Term& term : mesh.hanging[node]) nodes[node] += term.weight * nodes[term.index];
  }
  NonlinearBulk bulk(problem);
  const auto energy = [&](double stretch, double angle) {
    Vector u(problem.space.dof_count()), forces = u;
    const LocalDisplacements local(bulk.subcell_count());
    for (int c = 0; c < static_cast<int>(mesh.cells.size()); ++c)
      for (const Subcell& subcell : problem.space.subcells(c))
        for (int i = 0; i < max_cell_nodes; ++i) {
          const auto moved = (std::polar(stretch, angle) - 1.0) * nodes[mesh.cells[c].nodes[i]];
          u[subcell.dofs[i]] = moved.real(), u[subcell.dofs[i] + 1] = moved.imag();
        }
    return bulk.evaluate(u, 0, local, forces).stored;
  };
  const double stretched = energy(1.01, 0);
  for (double angle : {0.01, 1.0, 3.0}) {
    EXPECT_LT(energy(1, angle), 1e-18 * stretched);
    EXPECT_NEAR(energy(1.01, angle) / stretched, 1, 1e-9);
  }
}

CutWeights slice(const Box& cell, const Interval& heights) {
  return trapezoid_weights(cell, {cell.span(0), {heights.begin}, {heights.end}});
}

StrainField straight(int degree, const Box& cell) {
  return {
      {degree, cell, false, Eigen::Matrix2d::Identity(), NodalVectors::Zero()}, 0, cell.span(1)};
}

// Uniform stretch, peel and shear of layers that the mesh ignores. The energy is then that of the
// layers in parallel for the first, and in series for the other two.
TEST(LayeredSubcell, HoldsTheExactEnergyAndStressOfAUniformLoad) {
  const Box cell{{0, 0}, {0.7, 1}};
  const std::vector<Layer> layers{{{0, 0.31}, plane_strain(200, 0.3)},
                                  {{0.31, 0.32}, plane_strain(2, 0.45)},
                                  {{0.32, 1}, {900, 20, 70, 35}}};
  const double stretch = 0.3, peel = 11, shear = 7;
  for (int degree : {1, 2}) {
    std::vector<MaterialPart> parts;
    double energy = 0;
    Point top{}, mean{};  // of the displacement along the left edge
    for (const auto& [heights, c] : layers) {
      parts.push_back({c, slice(cell, heights)});
      const Point slope{shear / c.c66, (peel - c.c12 * stretch) / c.c22};
      const double t = heights.length(), xx = c.stress(stretch, slope[1], 0)[0];
      energy += 0.5 * 0.7 * t * (xx * stretch + peel * slope[1] + shear * slope[0]);
      for (int axis : {0, 1})
        mean[axis] += t * (top[axis] + 0.5 * t * slope[axis]), top[axis] += t * slope[axis];
    }
    SubcellVector u = SubcellVector::Zero();
    for (int j = 0; j <= degree; ++j)
      for (int i = 0; i <= degree; ++i)
        for (int axis : {0, 1})  // the middle node gives the right mean by Simpson's rule
          u[2 * (j * (degree + 1) + i) + axis] =
              (j == 0        ? 0
               : j == degree ? top[axis]
                             : (6 * mean[axis] - top[axis]) / 4) +
              (axis == 0 ? stretch * 0.7 * i / degree : 0);
    const StrainField field = straight(degree, cell);
    const LayeredSubcell subcell(field, parts);
    SubcellEnergy found;
    subcell.add_to(found);
    EXPECT_NEAR(0.5 * u.dot(found.stiffness * u) / energy, 1, 1e-11);
    for (const auto& [heights, c] : layers) {
      const Eigen::Vector3d strain =
          subcell.elastic_strains(field, {0.42, heights.at(0)}, c).leftCols<max_subcell_dofs>() * u;
      EXPECT_NEAR(c.stress(strain[0], strain[1], strain[2])[1], peel, 1e-9);
      EXPECT_NEAR(c.stress(strain[0], strain[1], strain[2])[2], shear, 1e-9);
    }
  }
}

TEST(LayeredSubcell, IsTheUsualElementForEqualLayers) {
  for (int degree : {1, 2}) {
    const Model model = square(degree, 4, {});
    const EnrichedSpace space(model);
    const Box& cell = space.mesh().cells[0].box;
    const Interval y = cell.span(1);
    SubcellEnergy split;
    LayeredSubcell(straight(degree, cell), {{matrix, slice(cell, {y.begin, y.probe()})},
                                            {matrix, slice(cell, {y.probe(), y.end})}})
        .add_to(split);
    const SubcellMatrix usual = SubcellElasticity(model, space, {0, lower_arm}).energy().stiffness;
    EXPECT_LT((split.stiffness - usual).norm(), 1e-13 * usual.norm());
  }
}

// No rule is exact on a curve, so the error is that of the points' quadrature.
TEST(PatchTest, HoldsAcrossAnEllipseWithTripleJunctions) {
  for (int degree : {1, 2}) {
    Model model = square(degree, 16, {0.2, 0.37});
    model.inclusions = {{{{1.1, 0.1}, {0.5, 0.3}, 0.6}, Filling{matrix, paper_law}, 1}};
    EXPECT_LT(error(model, polynomial(degree - 1), 200, true), 1e-6) << degree;
  }
}

// Lamé's solution for a circular inclusion under equal biaxial strain: u = a r inside, and
// r + b / r outside. The interface opens by its traction times `compliance`.
const Point circle_center{1.03, 0.11};
constexpr double circle_radius = 0.43;
const Elasticity hard = plane_strain(1000, 0.2);

Solution circular_inclusion(double compliance) {
  const double inner = hard.c11 + hard.c12, outer = matrix.c11 + matrix.c12, shear = 2 * matrix.c66;
  const double opened = 1 + inner * compliance / circle_radius;
  const double a = (outer + shear) / (inner + shear * opened);
  const double b = (a * opened - 1) * circle_radius * circle_radius;
  return [=](const Point& p) {
    const double x = p[0] - circle_center[0], y = p[1] - circle_center[1], r2 = x * x + y * y;
    if (r2 < circle_radius * circle_radius) return Sample{{a * x, a * y}, hard.stress(a, a, 0)};
    const double deviator = b * (y * y - x * x) / (r2 * r2);
    return Sample{{x + b * x / r2, y + b * y / r2},
                  matrix.stress(1 + deviator, 1 - deviator, -4 * b * x * y / (r2 * r2))};
  };
}

void expect_optimal_rate(bool bonded) {
  for (int degree : {1, 2}) {
    const auto error_with = [&](int rows) {
      Model model = square(degree, rows, {0.2, 0.37});
      model.inclusions = {
          {{circle_center, {circle_radius, circle_radius}, 0}, Filling{hard, paper_law}}};
      // The refined band narrows with the cells, which would hide the rate.
      mesh_evenly(model, 0.5 / rows, 2 * rows, 0, degree, {0.2, 0.37});
      // A bond is a penalty whose error falls as fast as that of the elements.
      const double stiffness = bonded ? 2000 * std::pow(rows, degree + 1) : 500;
      return error(model, circular_inclusion(bonded ? 0 : 1 / stiffness), stiffness, false);
    };
    const double coarse = error_with(5), fine = error_with(20);
    EXPECT_NEAR(std::log2(coarse / fine) / 2, degree + 1, 0.3) << coarse << " " << fine;
    EXPECT_LT(fine, degree == 1 ? 1e-3 : 1e-4);
  }
}

TEST(CircularInclusion, BondedConvergesAtTheOptimalRate) { expect_optimal_rate(true); }
TEST(CircularInclusion, OnAnElasticInterfaceConvergesAtTheOptimalRate) {
  expect_optimal_rate(false);
}

}  // namespace
}  // namespace delamx

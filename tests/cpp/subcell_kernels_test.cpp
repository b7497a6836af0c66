// Every build of the subcells' kernels, against finite differences of its own energy.
#include <gtest/gtest.h>

#include <Eigen/Core>

#include "nonlinear/subcell_frame.hpp"

namespace delamx {
namespace {

using Entries = Eigen::Matrix<double, 2 * other_nodes, 1>;
using Square = Eigen::Matrix<double, 2 * other_nodes, 2 * other_nodes>;

Eigen::Map<Entries> entries(NodalArray& array) { return Eigen::Map<Entries>(array.axis[0]); }

// A unit square with some stiffness against all but a small rigid turn.
SubcellKind random_kind(StrainMeasure measure) {
  const Box box{{0, 0}, {1, 1}};
  NodalVectors nodes, turned;
  for (int i = 0; i < max_cell_nodes; ++i) nodes.col(i) << 0.5 * (i % 3), 0.5 * (i / 3);
  turned << -nodes.row(1), nodes.row(0);
  SubcellKind kind{};
  kind.frame = {as_array(nodes), as_array(strip_gradients(2, box, {0.4, 0.7})), measure};
  NodalArray turn = as_array(turned);
  const Entries rigid = entries(turn).normalized();
  const Square root = (Square::Identity() - rigid * rigid.transpose()) * Square::Random();
  Square::Map(kind.stiffness[0][0].axis[0]) = root * root.transpose();
  entries(kind.load) = 0.1 * root * Entries::Random();
  return kind;
}

TEST(SubcellKernels, HaveTheDerivativesOfTheirEnergy) {
  std::srand(5);
  for (const Kernels* build : supported_kernels())
    for (auto measure : {StrainMeasure::linear, StrainMeasure::green, StrainMeasure::biot}) {
      const SubcellKernels& kernels = *build->subcells;
      const SubcellKind kind = random_kind(measure);
      const SubcellLink link{0, {0, 2, 4, 6, 8, 10, 12, 14, 16}};
      SubcellState held{{}, {}, {}, {{1, 0}, {0, 1}}};
      const SubcellArrays arrays{1, &kind, &link, &held};
      const auto evaluate = [&](const NodalVectors& u, NodalVectors& forces) {
        NodalArray local = kernels.local(kind.frame, as_array(u.colwise() - u.col(0))), moved;
        forces.setZero();
        return kernels.evaluate(arrays, u.data(), 1, &local, &moved, forces.data()).stored;
      };
      const Eigen::Matrix2d far{{std::cos(2.0) - 1, -std::sin(2.0)},
                                {std::sin(2.0), std::cos(2.0) - 1}};
      const NodalVectors u = far * as_vectors(kind.frame.nodes) + 0.05 * NodalVectors::Random();
      NodalVectors forces, ahead, behind;
      evaluate(u, forces);
      const NodalArray local = kernels.local(kind.frame, as_array(u.colwise() - u.col(0)));
      kernels.hold(arrays, u.data(), 1, &local);
      NodalArray columns[2][other_nodes];
      kernels.tangent(kind, held, columns[0]);

      constexpr double step = 1e-6;
      for (int axis : {0, 1})
        for (int node = 0; node < other_nodes; ++node) {
          NodalVectors move = NodalVectors::Zero();
          move(axis, node + 1) = step;
          const double slope =
              (evaluate(u + move, ahead) - evaluate(u - move, behind)) / (2 * step);
          EXPECT_NEAR(forces(axis, node + 1), slope, 1e-7 * forces.norm()) << build->name;
          NodalArray difference = as_array((ahead - behind) / (2 * step));
          EXPECT_LT((entries(columns[axis][node]) - entries(difference)).norm(),
                    1e-7 * entries(difference).norm())
              << build->name << ' ' << int(measure);
        }
    }
}

}  // namespace
}  // namespace delamx

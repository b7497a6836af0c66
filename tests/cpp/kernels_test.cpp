// Every build of the dense kernels that this processor can run, against Eigen.
#include "kernels/kernels.hpp"

#include <gtest/gtest.h>

#include <Eigen/Core>

#include "linalg/panels.hpp"

namespace delamx {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;

Matrix padded(const MatrixXd& dense) {
  Matrix matrix(static_cast<int>(dense.rows()), static_cast<int>(dense.cols()));
  for (int j = 0; j < dense.cols(); ++j) std::copy_n(&dense(0, j), dense.rows(), matrix.at(0, j));
  return matrix;
}

MatrixXd lower(const Matrix& matrix, int columns) {
  MatrixXd dense = MatrixXd::Zero(matrix.rows(), columns);
  for (int j = 0; j < columns; ++j)
    for (int i = j; i < matrix.rows(); ++i) dense(i, j) = matrix(i, j);
  return dense;
}

// A factor L with a strong diagonal, and L S L'. The sizes straddle every vector and tile width.
struct Case {
  const Kernels& build;
  int rows, columns, negatives;
  MatrixXd factor, product;
};

template <class Check>
void for_each_case(Check check) {
  std::srand(3);
  for (const Kernels* build : supported_kernels())
    for (int columns : {1, 3, 8, 13, 25, 101})
      for (int extra : {0, 1, 7, 30}) {
        const int rows = columns + extra, negatives = columns / 3;
        MatrixXd factor = MatrixXd::Random(rows, columns).triangularView<Eigen::Lower>();
        factor.diagonal().array() += 6;
        VectorXd signs = VectorXd::Ones(columns);
        signs.head(negatives) *= -1;
        SCOPED_TRACE(testing::Message() << build->name << " " << rows << " x " << columns);
        check(Case{*build, rows, columns, negatives, factor,
                   (factor * signs.asDiagonal()).eval().lazyProduct(factor.transpose())});
      }
}

TEST(Kernels, FactorWithSignsAndRefuseTheWrongInertia) {
  for_each_case([](const Case& c) {
    Matrix a = padded(c.product), again = a;
    ASSERT_TRUE(c.build.factor(a.at(0, 0), a.stride(), c.rows, c.columns, c.negatives));
    EXPECT_LT((lower(a, c.columns) - c.factor).norm(), 1e-10);
    EXPECT_FALSE(c.build.factor(again.at(0, 0), a.stride(), c.rows, c.columns, c.negatives + 1));
  });
}

TEST(Kernels, SubtractAGramMatrix) {
  for_each_case([](const Case& c) {
    Matrix a = padded(c.product), l = padded(c.factor);
    c.build.subtract_gram(a.at(0, 0), a.stride(), c.rows, c.rows, l.at(0, 0), l.stride(), c.columns,
                          c.negatives);
    EXPECT_LT(lower(a, c.rows).norm(), 1e-10);
  });
}

TEST(Kernels, Substitute) {
  for_each_case([](const Case& c) {
    const Matrix l = padded(c.factor);
    const VectorXd known = VectorXd::Random(c.rows);
    VectorXd x = VectorXd::Zero(c.rows + row_padding);
    x.head(c.rows) = c.factor * known.head(c.columns);
    c.build.forward(l.at(0, 0), l.stride(), c.rows, c.columns, x.data());
    EXPECT_LT((x.head(c.columns) - known.head(c.columns)).norm(), 1e-10);
    EXPECT_LT(x.segment(c.columns, c.rows - c.columns).norm(), 1e-10);
    x.setZero().head(c.rows) = known;
    x.head(c.columns) = c.factor.transpose() * known;
    c.build.backward(l.at(0, 0), l.stride(), c.rows, c.columns, x.data());
    EXPECT_LT((x.head(c.rows) - known).norm(), 1e-10);
  });
}

// Three runs, of which the last goes to the front.
TEST(Kernels, AddAMatrixInItsPlace) {
  for_each_case([](const Case& c) {
    const int a = c.rows / 4, b = c.rows / 2, last = c.rows - a - b, size = c.rows + 3;
    const delamx::Run runs[] = {{0, last + 1, a}, {a, last + a + 3, b}, {a + b, 0, last}};
    MatrixXd placing = MatrixXd::Zero(size, c.rows);
    for (const auto& run : runs)
      placing.block(run.place, run.first, run.size, run.size).setIdentity();
    const MatrixXd start = MatrixXd::Random(size, size);
    const MatrixXd wanted =
        start + placing.lazyProduct(c.product).eval().lazyProduct(placing.transpose());
    Matrix from = padded(c.product), sum = padded(start);
    c.build.add_placed(from.at(0, 0), from.stride(), runs, 3, sum.at(0, 0), sum.stride());
    EXPECT_LT((lower(sum, size) - MatrixXd(wanted.triangularView<Eigen::Lower>())).norm(), 1e-10);
  });
}

// The first columns of a symmetric matrix, as the part on the diagonal and the part below it.
// The matrix and the vectors are multiples of `unit`.
void check_panels(const Case& c, bool rounded, double unit, double tolerance) {
  const int columns = c.columns / 2 * 2, room = Panels::padded(c.rows);
  if (columns == 0) return;
  for (const auto& [first, rows] : {std::pair{0, columns}, std::pair{columns, c.rows - columns}}) {
    Panels panels(padded(unit * c.product), first, rows, columns, c.build);
    if (rounded) panels = panels.rounded();
    const MatrixXd dense = unit * c.product.block(first, 0, rows, columns);
    const double allowed = tolerance * unit * unit;
    VectorXd x = VectorXd::Zero(room), y = VectorXd::Constant(room, unit * unit);
    x.head(columns) = unit * VectorXd::Random(columns);
    const VectorXd sum = y.head(rows) + dense * x.head(columns);
    panels.add_product(x.data(), y.data());
    EXPECT_LT((y.head(rows) - sum).norm(), allowed);
    panels.combine_columns(columns - 2, {2 * unit, 3 * unit}, y.data());
    EXPECT_LT((y.head(rows) - unit * dense.rightCols(2) * Eigen::Vector2d(2, 3)).norm(), allowed);
    if (first > 0) {
      VectorXd z = VectorXd::Zero(room);
      z.head(rows) = unit * VectorXd::Random(rows), y.setZero();
      panels.add_transposed_product(z.data(), y.data());
      EXPECT_LT((y.head(columns) - dense.transpose() * z.head(rows)).norm(), allowed);
    }
    panels.subtract(padded(std::sqrt(unit) * c.factor), first, 0, c.columns, c.negatives);
    y.setZero();
    panels.add_product(x.data(), y.data());
    EXPECT_LT(y.head(rows).norm(), allowed);
  }
}

TEST(Panels, MultiplyCombineAndUpdate) {
  for_each_case([](const Case& c) { check_panels(c, false, 1, 1e-10); });
}

// The products are of the order of 1,000.
TEST(Panels, DoSoInSinglePrecisionBeyondItsRange) {
  for (double unit : {1e-60, 1.0, 1e60})
    for_each_case([&](const Case& c) { check_panels(c, true, unit, 1e-3); });
}

TEST(Kernels, AddAndMultiplyVectors) {
  for_each_case([](const Case& c) {
    const VectorXd x = VectorXd::Random(c.rows), start = VectorXd::Random(c.rows);
    VectorXd y = start;
    EXPECT_NEAR(c.build.dot(c.rows, x.data(), start.data()), x.dot(start), 1e-12);
    c.build.add_scaled(c.rows, x.data(), 3, start.data(), y.data());
    EXPECT_LT((y - x - 3 * start).norm(), 1e-12);
  });
}

}  // namespace
}  // namespace delamx

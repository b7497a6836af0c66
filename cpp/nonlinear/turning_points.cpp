#include "nonlinear/turning_points.hpp"

#include <cmath>

namespace delamx {

namespace {

// Faces that have slid open and close as they turn. The tangent knows that while their gap is
// within this share of their sliding. Wide open, it would only spoil the conditioning.
constexpr double near_contact = 0.1;

// Springs of this stiffness hold a piece that has come loose about as firmly as a tensile strain of
// one keeps it from turning.
double unit_damping(const Discretization& problem, int s) {
  const CohesivePoint& point = problem.space.points()[s];
  if (point.is_dead_load()) return 0;
  const Box& bounds = problem.space.mesh().bounds;
  const double force = problem.modulus_beside(s) * point.length;
  if (point.inclusion < 0) return force * bounds.extent(1) / std::pow(bounds.extent(0), 2);
  const auto [first, second] = problem.model.inclusions[point.inclusion].shape.radii();
  return force / (pi * (first + second));
}

}  // namespace

TurningPoints::TurningPoints(const Discretization& problem)
    : problem_(problem), motions_(problem.point_count()), held_(problem.point_count()) {
  for (int s = 0; s < problem.point_count(); ++s) {
    first_term_.push_back(static_cast<int>(terms_.size()));
    for (std::size_t j = 0; j < problem.opening_terms[s].size(); ++j) {
      const OpeningTerm& term = problem.opening_terms[s][j];
      const auto [plus, minus] =
          problem.model.large_rotations ? problem.face_slopes[s][j] : FaceSlopes{};
      dofs_.push_back(term.dof);
      terms_.emplace_back(term.normal, term.shear, plus[0], plus[1], minus[0], minus[1]);
    }
  }
  first_term_.push_back(static_cast<int>(terms_.size()));
}

// Of two unit vectors, which may be opposite. It then keeps the sense that it had.
TurningPoints::Turn TurningPoints::bisector(const Turn& plus, const Turn& minus,
                                            const Turn& before) {
  const bool apart = plus.cos * minus.cos + plus.sin * minus.sin < 0;
  const Turn sum = apart ? Turn{plus.sin - minus.sin, minus.cos - plus.cos}
                         : Turn{plus.cos + minus.cos, plus.sin + minus.sin};
  const double sense = apart ? sum.cos * before.cos + sum.sin * before.sin : 1;
  const double scale = std::copysign(1 / std::sqrt(sum.cos * sum.cos + sum.sin * sum.sin), sense);
  return {scale * sum.cos, scale * sum.sin};
}

void TurningPoints::evaluate(const Vector& u, Vector& opening) {
  for (int s = 0; s < problem_.point_count(); ++s) {
    Inputs in = Inputs::Zero();
    for (int j = first_term_[s]; j < first_term_[s + 1]; ++j) in += u[dofs_[j]] * terms_[j];
    Motion& motion = motions_[s];
    std::array<Turn, 2> faces;
    for (int face : {0, 1}) {
      const double normal = in[2 + 2 * face], along = 1 + in[3 + 2 * face];
      const double inverse = 1 / (normal * normal + along * along), root = std::sqrt(inverse);
      faces[face] = {root * along, root * normal};
      motion.by_slope.segment<2>(2 * face) << 0.5 * inverse * along, -0.5 * inverse * normal;
    }
    motion.turn = bisector(faces[0], faces[1], held_[s].motion.turn);
    motion.jump = motion.turn.into({in[0], in[1]});
    opening[2 * s] = motion.jump[0];
    opening[2 * s + 1] = motion.jump[1];
  }
}

void TurningPoints::add_forces(const Vector& force, const Vector& excess, Vector& sum) const {
  for (int s = 0; s < problem_.point_count(); ++s) {
    const Motion &motion = motions_[s], &held = held_[s].motion;
    const Point own{force[2 * s], force[2 * s + 1]}, turned = motion.turn.out_of(own);
    const Point turned_excess = held.turn.out_of({excess[2 * s], excess[2 * s + 1]});
    const double moment = own[1] * motion.jump[0] - own[0] * motion.jump[1];
    Inputs on_inputs;
    on_inputs << turned[0] + turned_excess[0], turned[1] + turned_excess[1],
        moment * motion.by_slope - excess[2 * s] * held_[s].lever * held.by_slope;
    for (int j = first_term_[s]; j < first_term_[s + 1]; ++j)
      sum[dofs_[j]] += on_inputs.dot(terms_[j]);
  }
}

void TurningPoints::hold_tangent(Range points, const Vector& force, bool whole, double damping) {
  for (int s = points.begin; s < points.end; ++s) {
    const auto [gap, sliding] = motions_[s].jump;
    held_[s] = {motions_[s], gap < near_contact * std::abs(sliding) ? sliding : 0,
                whole ? Point{force[2 * s], force[2 * s + 1]} : Point{},
                damping * unit_damping(problem_, s)};
  }
}

void TurningPoints::tangent(int s, TurnedPoint& result) const {
  const auto& [motion, lever, force, damping] = held_[s];
  result.rates.resize(3, first_term_[s + 1] - first_term_[s]);
  for (int j = 0; j < result.rates.cols(); ++j) {
    const Inputs& term = terms_[first_term_[s] + j];
    const auto [normal, shear] = motion.turn.into({term[0], term[1]});
    const double turn = motion.by_slope.dot(term.tail<4>());
    result.rates.col(j) << normal - lever * turn, shear, turn;
  }
  const double against_turning =
      2 * force[1] * lever - force[0] * motion.jump[0] - force[1] * motion.jump[1];
  result.stiffness << damping, 0, force[1], 0, damping, -force[0], force[1], -force[0],
      against_turning;
}

}  // namespace delamx

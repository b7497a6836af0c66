// The openings of cohesive points whose axes turn with the line midway between their two faces.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "condensation/cell_elements.hpp"

namespace delamx {

class TurningPoints {
 public:
  explicit TurningPoints(const Discretization& problem);

  void evaluate(const Vector& displacements, Vector& opening);
  // Adds what the points' forces do to the free degrees of freedom at the last evaluation. The
  // `excess` acts as the tangent has it.
  void add_forces(const Vector& force, const Vector& excess, Vector& sum) const;

  // Takes the tangent of these points at the last evaluation, damped like the bulk. It has the
  // geometric stiffness of their forces if it is `whole`.
  void hold_tangent(Range points, const Vector& force, bool whole, double damping);
  void tangent(int point, TurnedPoint& result) const;

 private:
  // The jump and the slopes of the two faces, each normal and then along, in the axes at rest.
  using Inputs = Eigen::Matrix<double, 6, 1>;
  using Slopes = Eigen::Vector4d;

  // Counter-clockwise. Its vectors are normal, then shear.
  struct Turn {
    double cos = 1, sin = 0;

    Point into(const Point& v) const { return {cos * v[0] - sin * v[1], cos * v[1] + sin * v[0]}; }
    Point out_of(const Point& v) const { return Turn{cos, -sin}.into(v); }
  };
  struct Motion {
    Turn turn;
    Point jump{};                      // in the turned axes
    Slopes by_slope = Slopes::Zero();  // the turn's derivatives
  };
  struct Held {
    Motion motion;
    double lever = 0;  // by which turning closes it
    Point force{};
    double damping = 0;
  };

  static Turn bisector(const Turn& plus, const Turn& minus, const Turn& before);

  const Discretization& problem_;
  std::vector<int> first_term_, dofs_;  // by point, with one more entry for the end; by term
  std::vector<Inputs> terms_;
  std::vector<Motion> motions_;
  std::vector<Held> held_;
};

}  // namespace delamx

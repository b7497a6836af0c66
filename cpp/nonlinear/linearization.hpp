// Makes the condensed specimen stand for one that is cooled or turns far, near one configuration.
//
// The minimiser then works on the interfaces as it always does. Each of its solutions corrects the
// configuration, until the correction vanishes.
#pragma once

#include "condensation/condensed_specimen.hpp"
#include "nonlinear/bulk.hpp"
#include "nonlinear/configuration.hpp"
#include "nonlinear/turning_points.hpp"

namespace delamx {

class Linearization {
 public:
  Linearization(const Discretization& problem, const Interface& interface,
                CondensedSpecimen& specimen);

  Configuration configuration;
  double cooling = 0;  // the share of it that has passed
  double origin = 0;   // the supports' displacement at which the load parameter is 0

  NonlinearBulk& bulk() { return bulk_; }
  double load_parameter() const {
    return configuration.displacements[EnrichedSpace::load_parameter] - origin;
  }

  // Returns the state in which the points keep their forces but for their stiffness at rest. The
  // configuration stays as it is.
  const BulkState& linearize();
  // The configuration's own energy, and that by which its stresses miss its motion.
  double energy() const { return evaluated_.stored + cohesive_; }
  double mismatch() const { return evaluated_.mismatch; }
  double compression() const { return evaluated_.compression; }
  struct Correction {
    double turn;     // the largest angle that the whole of it would have turned
    double overlap;  // its projection on the one before, as a multiple of that
  };
  // Towards a state of the linearised specimen, turning by at most this angle. One that goes back
  // on the last is shortened (Aitken's method).
  Correction correct(const BulkState& state, double longest_turn);
  void forget_corrections() { last_step_.clear(); }
  // To these displacements, with the stresses that they cause.
  void move_to(const Vector& displacements);
  double energy_at(const Vector& displacements);

  // The largest angle through which something has turned since the tangent was taken.
  double staleness();
  // Returns whether the specimen is stable with it while its points have their stiffness at rest.
  bool renew_tangent(const GeometricShares& shares);

 private:
  const Discretization& problem_;
  const Interface& interface_;
  CondensedSpecimen& specimen_;
  NonlinearBulk bulk_;
  TurningPoints points_;
  BulkEvaluation evaluated_;
  double cohesive_ = 0;
  BulkState base_;
  std::vector<Tangent> tangents_;
  std::vector<bool> is_renewed_;  // by substructure
  double last_share_ = 1;
  Vector forces_, step_, last_step_, opening_, force_, excess_, closing_;
};

}  // namespace delamx

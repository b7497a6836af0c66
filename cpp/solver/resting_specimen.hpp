// The condensed specimen with all its springs at rest, which is never updated.
//
// Far ahead of the crack, springs stay within their linear range. Only those before that tail are
// in play: states list no others, so a step costs the same however long the tail is.
#pragma once

#include "solver/linear_response.hpp"

namespace delamx {

std::vector<Tangent> tangents_at_rest(const Interface& interface);

class RestingSpecimen {
 public:
  RestingSpecimen(const Discretization& problem, const Interface& interface);

  LinearResponse& response() { return response_; }

  int in_play() const { return in_play_; }
  // Goes back to an earlier `in_play`.
  void rewind(int springs) { in_play_ = springs; }
  void bring_into_play(int springs);
  // Whether one of these springs is close to the end of its linear range.
  bool is_strained(const BulkState& state, Range springs) const;
  // Makes the state list at least this many springs.
  void complete(BulkState& state, int springs);

  struct Tail {
    bool linear;
    double energy;  // of its springs
  };
  // Of the last response, which stores `stored` and lists the springs before `first`. Brings
  // strained springs into play.
  Tail inspect_tail(int first, double stored);

 private:
  double energy(int spring, const double* opening) const;

  LinearResponse response_;
  Vector linear_until_, least_from_;  // energies, by spring; the latter of it and all beyond
  Vector closing_;
  int in_play_ = 0;
};

}  // namespace delamx

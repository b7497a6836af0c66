// The failure index: the stress, averaged over a disc, as a share of what the material bears.
//
// States are taken a block at a time. No mean exceeds the stresses that it is made of, so a disc is
// looked at only if some part within its reach is stressed beyond the highest mean so far.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "solver/bulk_solver.hpp"
#include "solver/field.hpp"
#include "solver/stress_parts.hpp"
#include "solver/summits.hpp"

namespace delamx {

struct FailurePeak {
  double index = 0;
  int step = 0;
  double displacement = 0;
  int body = 0;
  Point center{};
  std::array<double, 3> stress{};  // the mean
};

class FailureWatcher : public Watcher {
 public:
  FailureWatcher(const Discretization& problem, std::vector<Body> bodies);

  int note(const BulkState& state, std::optional<int> before) override;
  bool may_exceed(int ticket, double factor) const override;
  void catch_up() override;

  // To be called at the end of each load step.
  void end_step(double drive);
  FailurePeak peak();

 private:
  struct Candidate {
    Point center;
    Disc disc;
  };
  // What is worked out for a part once it matters. The two numbers name a block of states.
  struct Kept {
    std::optional<std::vector<int>> neighbors;
    std::optional<std::vector<Candidate>> candidates;
    int stressed = -1, slot = 0, searched = -1;
  };

  const Stresses* nodal_stresses(int part);
  const std::vector<Candidate>& candidates(int part);
  void search(int part, Block& highest);

  BulkSolver solver_;
  StressParts parts_;
  double longest_step_ = 0, origin_ = 0;
  int step_ = 0;
  std::vector<int> steps_;  // by ticket
  std::vector<BulkState> waiting_;
  std::vector<double> indices_;  // by ticket; too low for states that are far from the peak
  FailurePeak peak_;

  int block_ = 0;
  const std::vector<Block>* displacements_ = nullptr;
  std::vector<Kept> kept_;
  std::vector<std::array<Stresses, part_nodes>> nodal_;
  std::set<std::array<long, 4>> taken_;  // the places that have a candidate
};

// At each place, or NaN outside the bodies.
Vector failure_field(const Specimen& specimen, const StressParts& parts,
                     const Vector& displacements, const std::vector<Place>& places);

}  // namespace delamx

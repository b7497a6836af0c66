// Chooses the increments within the load steps, so that the results do not depend on those.
//
// Damage only lowers the load, so an increment that ends near its starting secant has hidden
// little. One that falls further, or whose work is uncertain, is refused and taken in parts. A snap
// thus starts where its equilibrium vanishes, and not from an overload that could open other paths.
// The end of the loading under `until` is found in the same way.
#pragma once

#include <cmath>
#include <optional>

#include "model.hpp"

namespace delamx {

// An equilibrium, per unit width.
struct LoadPoint {
  double load_parameter = 0, load = 0;
  double energy = 0;              // elastic and cohesive
  double delaminated_length = 0;  // only if `until` needs it
};

// A snap that takes this share of the load matters to the results. If it is within this share of
// the largest displacement, the solver's own error decides whether it happens.
constexpr double notable_snap = 0.025, near_end = 0.005;

// A load below this share of the peak is measured against that share.
constexpr double small_load = 0.1;

// The energy taken up gives an increment's mean load. A tooth or a snap parts that from the mean of
// its two ends, by more than this share of the load allows.
inline bool is_straight(double width, double energy, const Interval& loads, double precision) {
  return std::abs(energy / width - loads.at(0)) <= 0.25 * precision * loads.begin;
}

class IncrementControl {
 public:
  // Displacements count from `rest`. The first increment is at most `first`, and gives the
  // stiffness.
  IncrementControl(const Model& model, const LoadPoint& rest, double first);

  // Where the next increment is to end, on the way to `load parameter`.
  double limit(double load_parameter) const;
  // An attempt at this load parameter can be given up once its load is below this.
  double least_load(double load_parameter) const;
  void give_up(double load_parameter) { refused_ = {load_parameter, Cause::fall}; }
  // Whether the increment to this point may be accepted. If not, the next one is shorter.
  bool review(const LoadPoint& to);
  void accept(const LoadPoint& to);

  // Whether the last increment has met `until`.
  bool is_finished() const { return finished_; }
  // Whether the specimen has snapped just before the largest displacement.
  bool snapped_near_end() const { return snapped_near_end_; }
  double work() const { return work_; }
  double stiffness() const { return stiffness_; }

 private:
  enum class Cause { fall, uncertainty, end };
  struct Refusal {
    double load_parameter;
    Cause cause;
    bool try_again = false;  // since what came before it was steady
  };

  double displacement(double load_parameter) const { return load_parameter - rest_.load_parameter; }
  // The load if nothing more were damaged.
  double secant_load(double load_parameter) const;
  double allowed_fall(double load_parameter) const;
  // The way from the last point to this load parameter, as a share of the displacement.
  double relative_increment(double load_parameter) const;
  bool falls_near_end(const LoadPoint& to) const;
  bool meets_until(const LoadPoint& to) const;
  bool may_hide_peak(const LoadPoint& to) const;
  std::optional<Cause> objection(const LoadPoint& to) const;

  Until until_;
  double end_;  // the largest displacement
  LoadPoint rest_, last_;
  double longest_;                  // increment that is likely to be allowed
  std::optional<Refusal> refused_;  // the nearest ahead
  bool finished_ = false, snapped_near_end_ = false;
  double work_ = 0, most_work_ = 0, stiffness_ = 0, peak_ = 0, farthest_;
};

}  // namespace delamx

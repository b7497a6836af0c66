#include "stepping/increment_control.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
// The share of the secant stiffness that one increment may lose. A DCB loses 5% in a default step.
constexpr double largest_loss = 0.08;
// The share of the work so far by which one increment's work may be uncertain.
constexpr double work_precision = 2e-3;
// Shares of the displacement, to which a snap and the end of the loading are located.
constexpr double snap_precision = 4e-3, end_precision = 5e-4;
// Running into a snap costs about as much as this many short increments before it.
constexpr double increments_per_fall = 8;
// Of the peak, from which a drop of the load counts.
constexpr double peak_precision = 1e-3;

}  // namespace

IncrementControl::IncrementControl(const Model& model, const LoadPoint& rest, double first)
    : until_(model.until),
      end_(*std::max_element(model.displacements.begin(), model.displacements.end())),
      rest_(rest),
      last_(rest),
      longest_(first),
      farthest_(rest.load_parameter) {}

double IncrementControl::relative_increment(double load_parameter) const {
  const double share = std::abs(load_parameter - last_.load_parameter) /
                       displacement(std::max(load_parameter, farthest_));
  return share * (1 - 1e-6);  // so that ties fall the same way in any units
}

double IncrementControl::secant_load(double load_parameter) const {
  const double from = displacement(last_.load_parameter);
  return from > 0 ? last_.load * displacement(load_parameter) / from : 0;
}

double IncrementControl::allowed_fall(double load_parameter) const {
  return largest_loss * std::max(secant_load(load_parameter), small_load * peak_);
}

double IncrementControl::limit(double load_parameter) const {
  const double remaining = load_parameter - last_.load_parameter;
  if (const double parts = std::ceil(remaining / longest_ * (1 - 1e-6)); parts > 1)
    load_parameter = last_.load_parameter + remaining / parts;
  if (!refused_) return load_parameter;

  const auto [ahead, cause, try_again] = *refused_;
  const double precision = cause == Cause::end ? end_precision : snap_precision;
  const double way = ahead - last_.load_parameter,
               parts = std::ceil(relative_increment(ahead) / precision);
  double next = last_.load_parameter + 0.5 * way;
  if (parts <= 1 || try_again) {
    next = ahead;
  } else if (cause == Cause::fall && parts <= increments_per_fall) {
    next =
        last_.load_parameter + precision * displacement(std::max(last_.load_parameter, farthest_));
    next = std::min(next, last_.load_parameter + way / parts);
  }
  return remaining > 0 ? std::min(load_parameter, next) : std::max(load_parameter, next);
}

double IncrementControl::least_load(double load_parameter) const {
  if (load_parameter < last_.load_parameter || stiffness_ == 0 ||
      relative_increment(load_parameter) <= snap_precision)
    return -infinity;
  // The minimiser has only an estimate of the load, so it is given some room.
  return secant_load(load_parameter) - 1.1 * allowed_fall(load_parameter);
}

bool IncrementControl::falls_near_end(const LoadPoint& to) const {
  const double secant = secant_load(to.load_parameter);
  return to.load_parameter > farthest_ && displacement(to.load_parameter) > (1 - near_end) * end_ &&
         secant - to.load > notable_snap * std::max(secant, small_load * peak_);
}

bool IncrementControl::meets_until(const LoadPoint& to) const {
  if (until_.delaminated_length > 0 && to.delaminated_length >= until_.delaminated_length)
    return true;
  return until_.load_drop > 0 && to.load_parameter > farthest_ && peak_ > 0 &&
         to.load <= (1 - until_.load_drop) * peak_;
}

bool IncrementControl::may_hide_peak(const LoadPoint& to) const {
  const double width = to.load_parameter - last_.load_parameter;
  if (to.load >= last_.load &&
      is_straight(width, to.energy - last_.energy, {last_.load, to.load}, peak_precision))
    return false;
  return relative_increment(to.load_parameter) > peak_precision &&
         secant_load(to.load_parameter) > (1 + peak_precision) * std::max(peak_, to.load);
}

std::optional<IncrementControl::Cause> IncrementControl::objection(const LoadPoint& to) const {
  const double width = to.load_parameter - last_.load_parameter,
               relative = relative_increment(to.load_parameter);
  if (stiffness_ == 0) {
    // A stiff part can pass its onset within the first increment, which must be linear.
    const double gained = to.energy - last_.energy, work = 0.5 * (last_.load + to.load) * width;
    const bool is_bent =
        std::abs(gained - work) > work_precision * work + 1e-4 * std::abs(last_.energy);
    return is_bent && width > 1e-4 * longest_ ? std::optional(Cause::uncertainty) : std::nullopt;
  }
  if (meets_until(to)) return relative > end_precision ? std::optional(Cause::end) : std::nullopt;
  if (until_.load_drop > 0 && width > 0 && may_hide_peak(to)) return Cause::end;
  if (relative <= snap_precision) return {};
  const double fall = secant_load(to.load_parameter) - to.load;
  if (width > 0 && fall > allowed_fall(to.load_parameter)) return Cause::fall;
  if (falls_near_end(to)) return Cause::uncertainty;
  // The load stays between the two secants. Without a snap, the work is the energy taken up.
  const double work = 0.5 * (last_.load + to.load) * width;
  const double uncertain =
      std::min(0.5 * std::abs(fall * width), std::abs(work - (to.energy - last_.energy)));
  if (uncertain > work_precision * std::max(most_work_, work_ + work)) return Cause::uncertainty;
  return {};
}

bool IncrementControl::review(const LoadPoint& to) {
  const std::optional<Cause> cause = objection(to);
  if (cause) refused_ = {to.load_parameter, *cause};
  return !cause;
}

void IncrementControl::accept(const LoadPoint& to) {
  const double width = to.load_parameter - last_.load_parameter;
  const bool is_loading = width > 0 && stiffness_ != 0;
  const double used =
      is_loading ? (secant_load(to.load_parameter) - to.load) / allowed_fall(to.load_parameter) : 0;
  const bool snapped = used > 1;
  longest_ = used > 0 && !snapped ? 0.9 * width / used : infinity;
  longest_ = std::max(longest_, 4 * snap_precision * displacement(to.load_parameter));
  if (refused_ && (snapped || (to.load_parameter - refused_->load_parameter) * width >= 0))
    refused_.reset();
  // Steady softening was only taken too fast, but a snap would be refused again.
  if (refused_)
    refused_->try_again =
        refused_->cause == Cause::uncertainty || (refused_->cause == Cause::fall && used > 0.3);

  finished_ = meets_until(to);
  snapped_near_end_ |= falls_near_end(to);
  if (stiffness_ == 0) stiffness_ = (to.load - rest_.load) / displacement(to.load_parameter);
  work_ += 0.5 * (last_.load + to.load) * width;
  most_work_ = std::max(most_work_, work_);
  peak_ = std::max(peak_, to.load);
  farthest_ = std::max(farthest_, to.load_parameter);
  last_ = to;
}

}  // namespace delamx

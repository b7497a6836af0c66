#include "solver/summits.hpp"

#include <algorithm>
#include <cmath>

namespace delamx {

namespace {

constexpr double load_precision = 2e-3;
constexpr double watched_precision = 1e-2;
constexpr double onset_compliance = 1.05;
// A probe ends once the load is this far below the start of its stride, sparing the rest of a snap.
constexpr double clear_fall = 0.97;

// The energy taken up gives the mean load. A tooth or a snap parts that from the mean of the ends.
bool is_straight(const CurvePoint& from, const CurvePoint& to) {
  const double mean = (to.energy - from.energy) / (to.displacement - from.displacement);
  return std::abs(mean - 0.5 * (from.load + to.load)) <= 0.25 * load_precision * from.load;
}

bool is_rising(const CurvePoint& from, const CurvePoint& to) {
  return to.load >= (1 - 0.5 * load_precision) * from.load;
}

}  // namespace

Summits::Summits(Stepper& stepper, Watcher* watcher)
    : stepper_(stepper), watcher_(watcher), origin_(stepper.state().drive) {}

CurvePoint Summits::visit(const BulkState& state, double energy, std::optional<int> before) {
  const CurvePoint point{state.drive - origin_, state.reaction, energy,
                         watcher_ ? watcher_->note(state, before) : 0};
  if (point.load > peak_.load) peak_ = point;
  return point;
}

void Summits::note(const BulkState& state, double energy) {
  const CurvePoint from = last_, to = last_ = visit(state, energy);
  const double width = to.displacement - from.displacement;
  const double slope = (to.load - from.load) / width;
  const bool unbent = std::abs(slope - last_slope_) * width <= load_precision * from.load;
  last_slope_ = slope;
  const double reached = farthest_;
  farthest_ = std::max(farthest_, to.displacement);
  if (to.displacement > reached) add_to_first_loading(to);
  if (width <= 0 || from.displacement <= 0) return;

  Stride stride{from, to, is_straight(from, to) && (is_rising(from, to) || unbent), reached, {}};
  if (!may_hide_something(stride)) return;
  const auto cleared = [&](const Stride& earlier) { return !may_hide_something(earlier); };
  suspects_.erase(std::remove_if(suspects_.begin(), suspects_.end(), cleared), suspects_.end());
  stride.start = stepper_.bookmark();
  suspects_.push_back(std::move(stride));
}

void Summits::add_to_first_loading(const CurvePoint& point) {
  const bool is_last =
      first_loading_.empty() || point.displacement > first_loading_.rbegin()->first;
  if (is_last && onset_passed_) return;
  auto next = first_loading_.emplace(point.displacement, point).first;
  if (!is_last) next = first_loading_.begin(), onset_ = {};
  const CurvePoint& first = first_loading_.begin()->second;
  for (; next != first_loading_.end(); ++next) {
    const CurvePoint& at = next->second;
    if (at.load < (1 - load_precision) * onset_.load ||
        onset_compliance * at.load * first.displacement < first.load * at.displacement) {
      onset_passed_ = true;
      first_loading_.erase(++next, first_loading_.end());
      return;
    }
    if (at.load > onset_.load) onset_ = at;
  }
}

bool Summits::may_hide_load(const Stride& stride) const {
  const CurvePoint& from = stride.from;
  const double growth = stride.to.displacement / from.displacement;
  if (growth <= 1 + load_precision) return false;
  const auto may_exceed = [&](const CurvePoint& best) {
    return from.load * growth > (1 + load_precision) * best.load;
  };
  if (stride.to.displacement > stride.reached) {
    const double end = onset_passed_ ? first_loading_.rbegin()->first : unlimited.normal;
    const bool crosses = stride.to.displacement >= end;
    if (from.displacement < end && (crosses || !stride.smooth) && may_exceed(onset_)) return true;
  }
  return !stride.smooth && may_exceed(peak_);
}

bool Summits::may_hide_something(const Stride& stride) const {
  if (may_hide_load(stride)) return true;
  const double gain = stride.to.displacement / stride.from.displacement / (1 + watched_precision);
  return watcher_ && !stride.smooth && gain > 1 && watcher_->may_exceed(stride.from.ticket, gain);
}

void Summits::close_in() {
  // The earliest first, so that the minimiser has little way to go between them.
  std::reverse(suspects_.begin(), suspects_.end());
  while (!suspects_.empty()) {
    if (watcher_) watcher_->catch_up();
    // Those that only the watcher doubts wait for the next round, so that it sees many at once.
    std::vector<Stride> waiting;
    while (!suspects_.empty()) {
      Stride stride = std::move(suspects_.back());
      suspects_.pop_back();
      if (!may_hide_something(stride)) continue;
      if (may_hide_load(stride) || watcher_->knows(stride.from.ticket))
        halve(stride);
      else
        waiting.push_back(std::move(stride));
    }
    suspects_.assign(waiting.rbegin(), waiting.rend());
  }
}

void Summits::halve(const Stride& stride) {
  const CurvePoint &from = stride.from, &to = stride.to;
  const double halfway = 0.5 * (from.displacement + to.displacement);
  // From below this, the load cannot climb back to the peak within the stride.
  const double lost = clear_fall * std::min(from.load, peak_.load * halfway / to.displacement);
  CurvePoint middle;
  stride.start();
  const bool held = stepper_.advance_to(
      origin_ + halfway,
      [&](const BulkState& state, double energy) { middle = visit(state, energy, to.ticket); },
      lost);
  if (!held) middle = {halfway, lost, 0, to.ticket};
  if (halfway > stride.reached) add_to_first_loading(middle);

  const auto suspect = [&](const CurvePoint& a, const CurvePoint& b, Bookmark start) {
    suspects_.push_back(
        {a, b, is_straight(a, b) && is_rising(a, b), stride.reached, std::move(start)});
  };
  if (held) suspect(middle, to, stepper_.bookmark());
  suspect(from, middle, stride.start);
}

std::optional<CurvePoint> Summits::onset() const {
  return onset_passed_ ? std::optional(onset_) : std::nullopt;
}

}  // namespace delamx

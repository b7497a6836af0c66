// All the unknowns of a specimen that is cooled or turns far, and their extrapolation.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "interfaces/interface.hpp"
#include "kernels/kernels.hpp"
#include "nonlinear/bulk.hpp"

namespace delamx {

struct Configuration {
  Vector displacements;  // by degree of freedom
  LocalDisplacements local;
  Vector opening, force;  // by point; the laws' force

  // Becomes start + factor * other. `start` may be this one.
  void combine(const Configuration& start, double factor, const Configuration& other) {
    for (Vector Configuration::*part :
         {&Configuration::displacements, &Configuration::opening, &Configuration::force})
      kernels().add_scaled((this->*part).size(), (start.*part).data(), factor, (other.*part).data(),
                           (this->*part).data());
    kernels().add_scaled(2 * other_nodes * local.size(), start.local[0].axis[0], factor,
                         other.local[0].axis[0], local[0].axis[0]);
  }
};

// The equilibria so far, along a parameter that starts at 0: the cooling, and then the
// displacement.
class ConfigurationPath {
 public:
  using Kept = std::shared_ptr<const Configuration>;

  explicit ConfigurationPath(Kept origin) : origin_(origin), past_{{0, origin}} {}

  const Configuration& last() const { return *past_.front().configuration; }
  double last_parameter() const { return past_.front().parameter; }
  bool has_snapped() const { return has_snapped_; }

  // `smoothly` if the bulk is on the same branch as before, though a crack may have snapped on.
  void accept(double parameter, Kept configuration, bool smoothly, bool has_snapped) {
    has_snapped_ = has_snapped;
    if (!smoothly || !goes_on_to(parameter) || has_jumped(parameter, *configuration)) past_.clear();
    past_.insert(past_.begin(), {parameter, std::move(configuration)});
    if (past_.size() > 3) past_.pop_back();
  }

  // Through the last three, or else along the secant. A parabola would magnify the small snaps of
  // a running crack, so a line is then fitted instead.
  void predict(double parameter, Configuration& result) const {
    const double from = past_.front().parameter;
    if (from == 0 || parameter == from) return void(result = last());
    const Vector weights = has_snapped_ && past_.size() > 2 ? fitting_weights(parameter)
                                                            : interpolating_weights(parameter);
    // A long step after short ones would magnify their errors.
    if (past_.size() == 1 || !goes_on_to(parameter) || !(std::abs(weights[0]) < 30)) {
      result.combine(last(), parameter / from - 1, last());
      result.combine(result, 1 - parameter / from, *origin_);
      return;
    }
    result.combine(last(), weights[0] - 1, last());
    for (std::size_t i = 1; i < past_.size(); ++i)
      result.combine(result, weights[i], *past_[i].configuration);
  }

 private:
  struct Entry {
    double parameter;
    Kept configuration;
  };

  Vector interpolating_weights(double parameter) const {
    Vector weights;
    for (const Entry& entry : past_) {
      double& weight = weights.emplace_back(1);
      for (const Entry& other : past_)
        if (&other != &entry)
          weight *= (parameter - other.parameter) / (entry.parameter - other.parameter);
    }
    return weights;
  }

  Vector fitting_weights(double parameter) const {
    double mean = 0, squares = 0;
    for (const Entry& entry : past_) mean += entry.parameter / past_.size();
    for (const Entry& entry : past_) squares += std::pow(entry.parameter - mean, 2);
    Vector weights;
    for (const Entry& entry : past_)
      weights.push_back(1.0 / past_.size() +
                        (parameter - mean) * (entry.parameter - mean) / squares);
    return weights;
  }

  bool goes_on_to(double parameter) const {
    const double step = parameter - past_[0].parameter;
    return past_.size() == 1 ? step != 0 : step * (past_[0].parameter - past_[1].parameter) > 0;
  }

  // Whether the openings have moved far more than in the increment before, as in a snap.
  bool has_jumped(double parameter, const Configuration& next) const {
    const bool has_two = past_.size() > 1;
    const Vector &now = last().opening,
                 &before = (has_two ? past_[1].configuration : origin_)->opening;
    const double step = past_[0].parameter - (has_two ? past_[1].parameter : 0);
    if (step == 0) return false;
    const double ratio = (parameter - past_[0].parameter) / step;
    double expected = 0, missed = 0;
    for (std::size_t i = 0; i < now.size(); ++i) {
      const double move = ratio * (now[i] - before[i]);
      expected += move * move, missed += std::pow(next.opening[i] - now[i] - move, 2);
    }
    return missed > (has_two ? 1 : 100) * expected;
  }

  bool has_snapped_ = false;
  Kept origin_;
  std::vector<Entry> past_;  // the newest first
};

}  // namespace delamx

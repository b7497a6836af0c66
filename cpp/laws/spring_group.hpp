// The springs of one law. For interface.cpp alone.
#pragma once

#include <algorithm>
#include <type_traits>

#include "kernels/kernels.hpp"
#include "laws/interface.hpp"

namespace delamx {

// The arrays are those of the whole interface. A group touches its own springs within the range.
class SpringGroup {
 public:
  virtual ~SpringGroup() = default;
  virtual double forces(const Vector& opening, Range springs, Vector& force) const = 0;
  virtual void tangents(const Vector& opening, Range springs,
                        std::vector<Tangent>& tangent) const = 0;
  virtual double adapt(const Vector& opening, double relaxation, bool apply) = 0;
  virtual void commit(const Vector& opening, Range springs) = 0;
  virtual void revert() = 0;
  virtual std::function<void()> bookmark() = 0;
  virtual double dissipated(const Vector& opening, Range springs) const = 0;
  virtual void damage(const Vector& opening, Range springs, Vector& damage) const = 0;
  virtual void inverse_critical(Range springs, Vector& inverse) const = 0;
  virtual void linear_until(double tolerance, Vector& energy) const = 0;
};

template <class Law, class = void>
constexpr bool adapts = false;
template <class Law>
constexpr bool adapts<Law, std::void_t<decltype(&Law::adapt)>> = true;

template <class Law>
class Springs : public SpringGroup {
 public:
  using History = typename Law::History;

  Springs(const Law& law, std::vector<Curve> curves, const Vector& length)
      : law_(law),
        kernels_((*kernels().laws)[CohesiveLaw(law).index()]),
        curves_(std::move(curves)),
        length_(length) {
    std::vector<bool> own(length.size());
    for (const Curve& curve : curves_)
      for (int s : curve.springs) own[s] = true;
    for (int s = 0; s < static_cast<int>(own.size()); ++s) {
      if (!own[s]) continue;
      if (runs_.empty() || runs_.back().end != s) runs_.push_back({s, s});
      ++runs_.back().end;
    }
    history_.resize(runs_.empty() ? 0 : runs_.back().end);
  }

  double forces(const Vector& opening, Range springs, Vector& force) const override {
    double energy = 0;
    for_each_run(springs, [&](Range run) {
      energy += kernels_.forces(&law_, arrays(opening, run), &force[2 * run.begin]);
    });
    return energy;
  }

  void tangents(const Vector& opening, Range springs, std::vector<Tangent>& result) const override {
    static_assert(sizeof(Tangent) == 3 * sizeof(double));
    for_each_run(springs, [&](Range run) {
      kernels_.tangents(&law_, arrays(opening, run), &result[run.begin].nn);
    });
  }

  double adapt([[maybe_unused]] const Vector& opening, [[maybe_unused]] double relaxation,
               [[maybe_unused]] bool apply) override {
    double change = 0;
    if constexpr (adapts<Law>)
      for (const Curve& curve : curves_)
        change = std::max(change, law_.adapt(curve.springs, curve.closed, opening, relaxation,
                                             apply, history_.data()));
    return change;
  }

  void commit(const Vector& opening, Range springs) override {
    for_each(springs, [&](int s) {
      history_[s] = law_.commit(opening[2 * s], opening[2 * s + 1], history_[s]);
    });
    committed_.assign(history_.begin(),
                      history_.begin() + std::min<int>(springs.end, history_.size()));
  }

  void revert() override {
    std::fill(std::copy(committed_.begin(), committed_.end(), history_.begin()), history_.end(),
              History{});
  }

  std::function<void()> bookmark() override {
    return [this, then = committed_] {
      committed_ = then;
      revert();
    };
  }

  double dissipated(const Vector& opening, Range springs) const override {
    double energy = 0;
    for_each(springs, [&](int s) {
      energy += length_[s] * law_.dissipated(opening[2 * s], opening[2 * s + 1], history_[s]);
    });
    return energy;
  }

  void damage(const Vector& opening, Range springs, Vector& result) const override {
    for_each(springs, [&](int s) {
      result[s] =
          std::clamp(law_.damage(opening[2 * s], opening[2 * s + 1], history_[s]), 0.0, 1.0);
    });
  }

  void inverse_critical(Range springs, Vector& inverse) const override {
    for_each(springs, [&](int s) {
      const Openings critical = law_.critical(history_[s]);
      inverse[2 * s] = 1 / critical.normal;
      inverse[2 * s + 1] = 1 / critical.shear;
    });
  }

  void linear_until(double tolerance, Vector& energy) const override {
    for_each({0, static_cast<int>(energy.size())},
             [&](int s) { energy[s] = length_[s] * law_.linear_until(tolerance); });
  }

 private:
  template <class Visit>
  void for_each_run(Range springs, Visit visit) const {
    const auto before = [&](const Range& run) { return run.end <= springs.begin; };
    for (auto run = std::partition_point(runs_.begin(), runs_.end(), before);
         run != runs_.end() && run->begin < springs.end; ++run)
      visit(run->within(springs));
  }
  template <class Visit>
  void for_each(Range springs, Visit visit) const {
    for_each_run(springs, [&](Range run) {
      for (int s = run.begin; s < run.end; ++s) visit(s);
    });
  }
  SpringArrays arrays(const Vector& opening, Range run) const {
    return {run.size(), &length_[run.begin], &opening[2 * run.begin], &history_[run.begin]};
  }

  Law law_;
  LawKernels kernels_;
  std::vector<Curve> curves_;
  const Vector& length_;
  std::vector<Range> runs_;
  std::vector<History> history_, committed_;  // by spring; the latter ends where all are new
};

}  // namespace delamx

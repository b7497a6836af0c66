#include "laws/interface.hpp"

#include <algorithm>
#include <type_traits>

#include "kernels/kernels.hpp"
#include "laws/derivatives.hpp"

namespace delamx {

// The springs of one law. Arguments are the arrays of the whole interface.
class SpringGroup {
 public:
  virtual ~SpringGroup() = default;
  virtual double forces(const double* opening, double* force) const = 0;
  virtual void tangents(const double* opening, Tangent* tangent) const = 0;
  virtual double adapt(const double* opening, double relaxation, bool apply) = 0;
  virtual void commit(const double* opening) = 0;
  virtual void revert() = 0;
  virtual std::function<void()> bookmark() = 0;
  virtual double dissipated(const double* opening) const = 0;
  virtual void damage(const double* opening, double* damage) const = 0;
  virtual void inverse_critical(double* inverse) const = 0;
};

namespace {

template <class Law, class = void>
constexpr bool adapts = false;
template <class Law>
constexpr bool adapts<Law, std::void_t<decltype(&Law::adapt)>> = true;

template <class Law>
class Springs : public SpringGroup {
 public:
  using History = typename Law::History;

  Springs(const Law& law, std::vector<Curve> curves, const double* length)
      : law_(law), curves_(std::move(curves)), length_(length) {
    for (const Curve& curve : curves_)
      springs_.insert(springs_.end(), curve.springs.begin(), curve.springs.end());
    history_.resize(springs_.size());
    committed_ = history_;
    std::vector<int> sorted = springs_;
    std::sort(sorted.begin(), sorted.end());
    for (int s : sorted) {
      if (runs_.empty() || runs_.back().first + runs_.back().count != s) runs_.push_back({s, 0});
      ++runs_.back().count;
    }
  }

  double forces(const double* opening, double* force) const override {
    double energy = 0;
    if constexpr (vectorised) {
      for (const auto [s, count] : runs_)
        energy += kernels().xu_needleman_forces(packed().data(), count, length_ + s,
                                                opening + 2 * s, force + 2 * s);
    } else {
      for_each([&](int s, const History& history) {
        energy += length_[s] * traction(law_, opening + 2 * s, history, force + 2 * s);
        force[2 * s] *= length_[s];
        force[2 * s + 1] *= length_[s];
      });
    }
    return energy;
  }

  void tangents(const double* opening, Tangent* result) const override {
    if constexpr (vectorised) {
      static_assert(sizeof(Tangent) == 3 * sizeof(double));
      for (const auto [s, count] : runs_)
        kernels().xu_needleman_tangents(packed().data(), count, length_ + s, opening + 2 * s,
                                        &result[s].nn);
    } else {
      for_each([&](int s, const History& history) {
        result[s] = tangent(law_, opening + 2 * s, history) * length_[s];
      });
    }
  }

  double adapt([[maybe_unused]] const double* opening, [[maybe_unused]] double relaxation,
               [[maybe_unused]] bool apply) override {
    double change = 0;
    if constexpr (adapts<Law>) {
      History* history = history_.data();
      for (const Curve& curve : curves_) {
        change = std::max(
            change, law_.adapt(curve.springs, curve.closed, opening, relaxation, apply, history));
        history += curve.springs.size();
      }
    }
    return change;
  }

  void commit(const double* opening) override {
    for (std::size_t i = 0; i < springs_.size(); ++i)
      history_[i] =
          law_.commit(opening[2 * springs_[i]], opening[2 * springs_[i] + 1], history_[i]);
    committed_ = history_;
  }

  void revert() override { history_ = committed_; }

  std::function<void()> bookmark() override {
    return [this, then = committed_] { history_ = committed_ = then; };
  }

  double dissipated(const double* opening) const override {
    double energy = 0;
    for_each([&](int s, const History& history) {
      energy += length_[s] * law_.dissipated(opening[2 * s], opening[2 * s + 1], history);
    });
    return energy;
  }

  void damage(const double* opening, double* result) const override {
    for_each([&](int s, const History& history) {
      result[s] = std::clamp(law_.damage(opening[2 * s], opening[2 * s + 1], history), 0.0, 1.0);
    });
  }

  void inverse_critical(double* inverse) const override {
    for_each([&](int s, const History& history) {
      const Openings critical = law_.critical(history);
      inverse[2 * s] = 1 / critical.normal;
      inverse[2 * s + 1] = 1 / critical.shear;
    });
  }

 private:
  static constexpr bool vectorised = std::is_same_v<Law, XuNeedleman>;

  struct Run {
    int first, count;
  };

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t i = 0; i < springs_.size(); ++i) visit(springs_[i], history_[i]);
  }
  std::array<double, 5> packed() const {
    return std::apply([](auto... p) { return std::array<double, 5>{p...}; }, law_.parameters());
  }

  Law law_;
  std::vector<Curve> curves_;
  const double* length_;
  std::vector<int> springs_;  // curve by curve, like the histories
  std::vector<Run> runs_;     // the same springs, as ranges
  std::vector<History> history_, committed_;
};

}  // namespace

Interface::Interface(const std::vector<Curve>& curves, const Vector& lengths)
    : lengths_(lengths),
      inverse_critical_(2 * lengths.size()),
      smallest_toughness_(unlimited.normal),
      smallest_critical_opening_(unlimited.normal) {
  std::vector<std::vector<Curve>> by_law;
  for (const Curve& curve : curves) {
    auto same = std::find_if(by_law.begin(), by_law.end(),
                             [&](const auto& group) { return group[0].law == curve.law; });
    if (same == by_law.end()) same = by_law.emplace(same);
    same->push_back(curve);
  }
  for (const std::vector<Curve>& group : by_law)
    std::visit(
        [&](const auto& law) {
          using Law = std::decay_t<decltype(law)>;
          groups_.push_back(std::make_unique<Springs<Law>>(law, group, lengths_.data()));
          const Openings critical = law.critical({});
          smallest_toughness_ = std::min(smallest_toughness_, law.toughness());
          smallest_critical_opening_ =
              std::min({smallest_critical_opening_, critical.normal, critical.shear});
        },
        group[0].law);
  update_critical_openings();
}

Interface::~Interface() = default;

double Interface::forces(const Vector& opening, Vector& force) const {
  double energy = 0;
  for (const auto& group : groups_) energy += group->forces(opening.data(), force.data());
  return energy;
}

void Interface::tangents(const Vector& opening, std::vector<Tangent>& tangent) const {
  for (const auto& group : groups_) group->tangents(opening.data(), tangent.data());
}

double Interface::reach(const Vector& opening, const Vector& step) const {
  return 1 / kernels().largest_move(size(), inverse_critical_.data(), opening.data(), step.data());
}

bool Interface::adapt(const Vector& opening, double relaxation, double negligible) {
  const auto changes = [&](bool apply) {
    double change = 0;
    for (const auto& group : groups_)
      change = std::max(change, group->adapt(opening.data(), relaxation, apply));
    return change > negligible;
  };
  if (negligible == 0) return changes(true);
  if (!changes(false)) return false;
  changes(true);
  return true;
}

std::function<void()> Interface::bookmark() {
  std::vector<std::function<void()>> parts;
  for (const auto& group : groups_) parts.push_back(group->bookmark());
  return [this, parts = std::move(parts)] {
    for (const auto& restore : parts) restore();
    update_critical_openings();
  };
}

void Interface::commit(const Vector& opening) {
  for (const auto& group : groups_) group->commit(opening.data());
  update_critical_openings();
}

void Interface::revert() {
  for (const auto& group : groups_) group->revert();
}

double Interface::dissipated(const Vector& opening) const {
  double energy = 0;
  for (const auto& group : groups_) energy += group->dissipated(opening.data());
  return energy;
}

void Interface::damage(const Vector& opening, Vector& damage) const {
  for (const auto& group : groups_) group->damage(opening.data(), damage.data());
}

void Interface::update_critical_openings() {
  for (const auto& group : groups_) group->inverse_critical(inverse_critical_.data());
}

}  // namespace delamx

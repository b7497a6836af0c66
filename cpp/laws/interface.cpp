#include "laws/interface.hpp"

#include <algorithm>
#include <type_traits>

#include "kernels/kernels.hpp"
#include "laws/derivatives.hpp"

namespace delamx {

// Consecutive springs of one law. Arguments are the arrays of the whole interface.
class SpringGroup {
 public:
  virtual ~SpringGroup() = default;
  virtual double forces(const double* opening, double* force) const = 0;
  virtual void tangents(const double* opening, Tangent* tangent) const = 0;
  virtual double adapt(const double* opening) = 0;
  virtual void commit(const double* opening) = 0;
  virtual void revert() = 0;
  virtual double dissipated(const double* opening) const = 0;
  virtual void damage(const double* opening, double* damage) const = 0;
  virtual void inverse_critical(double* inverse) const = 0;
};

namespace {

template <class Law>
class Springs : public SpringGroup {
 public:
  Springs(const Law& law, int begin, int end, const double* length)
      : law_(law), begin_(begin), end_(end), length_(length), history_(end - begin) {
    committed_ = history_;
  }

  double forces(const double* opening, double* force) const override {
    if constexpr (vectorised) {
      return kernels().xu_needleman_forces(packed().data(), end_ - begin_, length_ + begin_,
                                           opening + 2 * begin_, force + 2 * begin_);
    } else {
      double energy = 0;
      for (int i = begin_; i < end_; ++i) {
        energy += length_[i] * traction(law_, opening + 2 * i, history(i), force + 2 * i);
        force[2 * i] *= length_[i];
        force[2 * i + 1] *= length_[i];
      }
      return energy;
    }
  }

  void tangents(const double* opening, Tangent* result) const override {
    if constexpr (vectorised) {
      static_assert(sizeof(Tangent) == 3 * sizeof(double));
      kernels().xu_needleman_tangents(packed().data(), end_ - begin_, length_ + begin_,
                                      opening + 2 * begin_, &result[begin_].nn);
    } else {
      for (int i = begin_; i < end_; ++i)
        result[i] = tangent(law_, opening + 2 * i, history(i)) * length_[i];
    }
  }

  double adapt(const double* opening) override {
    double change = 0;
    for (int i = begin_; i < end_; ++i)
      change = std::max(change, law_.adapt(opening[2 * i], opening[2 * i + 1], history(i)));
    return change;
  }

  void commit(const double* opening) override {
    for (int i = begin_; i < end_; ++i)
      history(i) = law_.commit(opening[2 * i], opening[2 * i + 1], history(i));
    committed_ = history_;
  }

  void revert() override { history_ = committed_; }

  double dissipated(const double* opening) const override {
    double energy = 0;
    for (int i = begin_; i < end_; ++i)
      energy += length_[i] * law_.dissipated(opening[2 * i], opening[2 * i + 1], history(i));
    return energy;
  }

  void damage(const double* opening, double* result) const override {
    for (int i = begin_; i < end_; ++i)
      result[i] = std::clamp(law_.damage(opening[2 * i], opening[2 * i + 1], history(i)), 0.0, 1.0);
  }

  void inverse_critical(double* inverse) const override {
    for (int i = begin_; i < end_; ++i) {
      const Openings critical = law_.critical(history(i));
      inverse[2 * i] = 1 / critical.normal;
      inverse[2 * i + 1] = 1 / critical.shear;
    }
  }

 private:
  static constexpr bool vectorised = std::is_same_v<Law, XuNeedleman>;

  std::array<double, 5> packed() const {
    return std::apply([](auto... p) { return std::array<double, 5>{p...}; }, law_.parameters());
  }
  typename Law::History& history(int i) { return history_[i - begin_]; }
  const typename Law::History& history(int i) const { return history_[i - begin_]; }

  Law law_;
  int begin_, end_;
  const double* length_;
  std::vector<typename Law::History> history_, committed_;
};

}  // namespace

Interface::Interface(const std::vector<CohesiveLaw>& laws, const std::vector<int>& law_of_spring,
                     const Vector& lengths)
    : lengths_(lengths),
      inverse_critical_(2 * lengths.size()),
      smallest_toughness_(unlimited.normal),
      smallest_critical_opening_(unlimited.normal) {
  for (int begin = 0, end = 0; begin < size(); begin = end) {
    while (end < size() && law_of_spring[end] == law_of_spring[begin]) ++end;
    std::visit(
        [&](const auto& law) {
          using Law = std::decay_t<decltype(law)>;
          groups_.push_back(std::make_unique<Springs<Law>>(law, begin, end, lengths_.data()));
          const Openings critical = law.critical({});
          smallest_toughness_ = std::min(smallest_toughness_, law.toughness());
          smallest_critical_opening_ =
              std::min({smallest_critical_opening_, critical.normal, critical.shear});
        },
        laws[law_of_spring[begin]]);
  }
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

double Interface::adapt(const Vector& opening) {
  double change = 0;
  for (const auto& group : groups_) change = std::max(change, group->adapt(opening.data()));
  return change;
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

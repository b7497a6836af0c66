// Linear softening with the mixed-mode toughness of Benzeggagh and Kenane (1996).
//
// The shear stiffness is tied to the normal one so that damage starts at the same share of the
// final opening in every mode. One number, the largest such share so far, is then the whole
// damage state, and a change of mode cannot heal the interface. With the toughness frozen
// within a step, the law has a potential. laws/mode_mix.cpp sets that toughness.
//
// Bridging fibres act beside it. They leave the mode mix and the damage, which marks the tip,
// alone.
#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "laws/bridging.hpp"
#include "laws/law.hpp"

namespace delamx {

class Bilinear {
 public:
  Bilinear(double normal_work, double shear_work, double normal_strength, double shear_strength,
           double bk_exponent, double stiffness, double bridging_work = 0,
           double bridging_strength = 0)
      : normal_work_(normal_work),
        shear_work_(shear_work),
        exponent_(bk_exponent),
        onset_(normal_strength * normal_strength / (2 * stiffness * normal_work)),
        normal_stiffness_(stiffness),
        shear_stiffness_(shear_strength * shear_strength / (2 * onset_ * shear_work)),
        bridging_(bridging_work, bridging_strength, normal_strength / stiffness) {}

  static constexpr const char* name = "bilinear";
  // Too few points under a law with kinks trap the crack between them, which adds toughness.
  static constexpr int points_per_cell = 3;
  static Bilinear from(const Parameters& p) {
    return {p.at("normal_work"),    p.at("shear_work"),       p.at("normal_strength"),
            p.at("shear_strength"), p.at("bk_exponent"),      p.at("stiffness"),
            p.at("bridging_work"),  p.at("bridging_strength")};
  }

  template <class V>
  struct Memory {
    V progress = 0;  // the largest opening so far, as a share of the final one
    V mix = 0;       // frozen: 0 for the mode I toughness, 1 for that of mode II
    V spent = 0;     // dissipated energy per area, without the fibres
    V widest = 0;    // the largest normal opening so far
  };
  using History = Memory<double>;

  template <class T, class V>
  T potential(const T& n, const T& s, const Memory<V>& past) const {
    using std::sqrt;
    const V work = toughness(past.mix), reached = larger(past.progress, V(onset_));
    const V direct = 0.5 * normal_stiffness_, opened = choose(V(0) < plain(n), direct, V(0));
    const T square = n * n;
    const T intact = opened * square + V(0.5 * shear_stiffness_) * s * s;
    // The squared opening, and what is left of it, as shares of the final one.
    const T stretched = V(onset_ / work) * intact;
    const T left = where<T>(plain(stretched) < V(1), V(1) - sqrt(stretched), T(V(0)));
    const V secant = onset_ / (1 - onset_) * (1 - reached) / reached;
    const T taken = where<T>(plain(stretched) <= reached * reached, secant * intact,
                             work * (V(1 - damage(reached)) - V(1 / (1 - onset_)) * left * left));
    const T tip = past.spent + V(direct - opened) * square + taken;
    if (bridging_.work == 0) return tip;
    return tip + bridging_.potential(n, past.widest);
  }

  History commit(double n, double s, const History& past) const {
    const double reached = progress({n, s}, past);
    const double spent = toughness(past.mix) * (damage(reached) - damage(past.progress));
    return {reached, past.mix, past.spent + spent, std::max(past.widest, n)};
  }

  // What the progress would be if these openings were committed: from the onset to 1.
  double progress(const Openings& d, const History& past) const {
    return std::min(1.0, std::max({onset_, past.progress, stretch(d, toughness(past.mix))}));
  }
  // The opening as a share of the final one, for the given toughness.
  double stretch(const Openings& d, double work) const {
    return std::sqrt(0.5 * (opening_energy(d) + sliding_energy(d)) * onset_ / work);
  }
  // Whether the point is damaged, or would be in the weaker mode, and not yet broken for good.
  bool in_process_zone(const Openings& d, const History& past) const {
    return past.progress < 1 && (past.progress > onset_ ||
                                 opening_energy(d) + sliding_energy(d) > 2 * onset_ * toughness());
  }
  // The share of mode II in the energy of these openings.
  double shear_share(const Openings& d) const {
    const double sliding = sliding_energy(d);
    return sliding > 0 ? sliding / (sliding + opening_energy(d)) : 0;
  }
  // Moves the frozen mixes along a curve by the share `relaxation` of the way to those of these
  // openings, if `apply`. `springs` index `opening` and `history`; those beyond the openings are
  // at rest. Returns the largest relative change of a toughness.
  double adapt(const std::vector<int>& springs, bool closed, const std::vector<double>& opening,
               double relaxation, bool apply, History* history) const;
  double onset() const { return onset_; }
  double mix(double shear_share) const { return std::pow(shear_share, exponent_); }
  template <class V>
  V toughness(const V& mix) const {
    return normal_work_ + (shear_work_ - normal_work_) * mix;
  }

  double dissipated(double, double, const History& past) const {
    return past.spent + bridging_.dissipated(past.widest);
  }
  double damage(double, double, const History& past) const { return damage(past.progress); }

  Openings critical(const History& past) const {
    if (past.progress >= 1)
      return past.widest < bridging_.end ? Openings{0.5 * bridging_.end, unlimited.shear}
                                         : unlimited;
    return {0.5 * std::sqrt(2 * normal_work_ / (onset_ * normal_stiffness_)),
            0.5 * std::sqrt(2 * shear_work_ / (onset_ * shear_stiffness_))};
  }
  double linear_until(double) const {
    const double tip = onset_ * toughness();
    if (bridging_.work == 0) return tip;
    return std::min(tip, 0.5 * normal_stiffness_ * bridging_.onset * bridging_.onset);
  }
  double toughness() const { return std::min(normal_work_, shear_work_); }
  double contact_stiffness() const { return normal_stiffness_; }

  auto parameters() const {
    return std::tie(normal_work_, shear_work_, exponent_, onset_, normal_stiffness_,
                    shear_stiffness_, bridging_.work, bridging_.end);
  }
  bool operator==(const Bilinear& other) const { return parameters() == other.parameters(); }

 private:
  // Twice the energies that an intact interface would store.
  double opening_energy(const Openings& d) const {
    return d.normal > 0 ? normal_stiffness_ * d.normal * d.normal : 0;
  }
  double sliding_energy(const Openings& d) const { return shear_stiffness_ * d.shear * d.shear; }

  template <class V>
  V damage(const V& progress) const {
    return larger((progress - onset_) * (1 / (1 - onset_)), V(0));
  }

  double normal_work_, shear_work_, exponent_;
  double onset_;  // the opening at the peak traction, as a share of the final one
  double normal_stiffness_, shear_stiffness_;
  Bridging bridging_;
};

}  // namespace delamx

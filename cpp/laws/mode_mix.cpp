// The mode mix of the bilinear law, which is taken over each whole process zone.
//
// A point slides before it opens, so its own mix changes as it breaks, and a toughness that
// followed it would add up to neither the criterion's value nor one that coarse steps could
// integrate. The mean over the zone, weighted by the rise of the damage, is the mode II share of
// the J-integral around it: the quantity that the criterion was fitted to.
#include "laws/bilinear.hpp"

namespace delamx {

namespace {

// Lets a zone of uniform damage, which has no rise, take the mean of its points.
constexpr double point_weight = 1e-4;

class CurveView {
 public:
  CurveView(const Bilinear& law, const std::vector<int>& springs, int size,
            const std::vector<double>& opening, double relaxation, bool apply,
            Bilinear::History* history)
      : law_(law),
        springs_(springs),
        size_(size),
        opening_(opening),
        relaxation_(relaxation),
        apply_(apply),
        history_(history) {}

  int size() const { return size_; }
  bool in_zone(int i) const { return law_.in_process_zone(opening(i), history(i)); }

  // Sets the mix of springs [begin, end), from the rise between `first` and `last`.
  double adapt(int begin, int end, int first, int last) {
    double weights = 0, shares = 0;
    bool growing = false;
    for (int i = begin; i < end; ++i) {
      const double stretch = law_.stretch(opening(i), law_.toughness());
      growing |= stretch > history(i).progress;
      weights += point_weight * std::min(stretch, 1.0);
      shares += point_weight * std::min(stretch, 1.0) * law_.shear_share(opening(i));
    }
    if (!growing) return 0;
    for (int i = first; i < last; ++i) {
      const double rise = std::abs(progress(i + 1) - progress(i));
      if (rise == 0) continue;
      weights += rise;
      shares += rise * mean_share(i);
    }
    const double mix = law_.mix(shares / weights);
    double change = 0;
    for (int i = begin; i < end; ++i) {
      const double before = law_.toughness(history(i).mix);
      const double moved = history(i).mix + relaxation_ * (mix - history(i).mix);
      const double after = law_.toughness(moved);
      // A spring that is broken either way has spent the toughness under which it broke.
      if (law_.stretch(opening(i), std::max(before, after)) >= 1) continue;
      if (apply_) history(i).mix = moved;
      change = std::max(change, std::abs(after / before - 1));
    }
    return change;
  }

  // An intact spring is ready for the zone that approaches it.
  void inherit(int i, int from) {
    if (apply_ && history(i).progress < 1) history(i).mix = history(from).mix;
  }

 private:
  int wrap(int i) const { return i < 0 ? i + size() : i >= size() ? i - size() : i; }
  Bilinear::History& history(int i) const { return history_[springs_[wrap(i)]]; }
  Openings opening(int i) const {
    const std::size_t at = 2 * springs_[wrap(i)];
    return at < opening_.size() ? Openings{opening_[at], opening_[at + 1]} : Openings{};
  }
  double progress(int i) const { return law_.progress(opening(i), history(i)); }

  // Over the part of the way from spring i to the next that is not broken.
  double mean_share(int i) const {
    Openings low = opening(i), high = opening(i + 1);
    const bool rising = progress(i + 1) > progress(i);
    if (!rising) std::swap(low, high);
    const double work = law_.toughness(history(rising ? i : i + 1).mix);
    const double from = law_.stretch(low, work), to = law_.stretch(high, work);
    const double part = to > 1 && from < 1 ? (1 - from) / (to - from) : 1;
    double shares = 0, weights = 0;
    for (double t : {0.2113248654051871 * part, 0.7886751345948129 * part}) {
      const Openings between{low.normal + t * (high.normal - low.normal),
                             low.shear + t * (high.shear - low.shear)};
      // Below the onset nothing breaks, and under pressure the share is rounding noise.
      const double weight = std::min(1.0, std::pow(law_.stretch(between, work) / law_.onset(), 2));
      shares += weight * law_.shear_share(between);
      weights += weight;
    }
    return weights > 0 ? shares / weights : law_.shear_share(high);
  }

  const Bilinear& law_;
  const std::vector<int>& springs_;
  int size_;
  const std::vector<double>& opening_;
  double relaxation_;
  bool apply_;
  Bilinear::History* history_;
};

}  // namespace

double Bilinear::adapt(const std::vector<int>& springs, bool closed,
                       const std::vector<double>& opening, double relaxation, bool apply,
                       History* history) const {
  const auto is_listed = [&](int spring) { return 2 * spring < static_cast<int>(opening.size()); };
  if (closed && std::none_of(springs.begin(), springs.end(), is_listed)) return 0;
  const auto last =
      closed ? springs.end() : std::partition_point(springs.begin(), springs.end(), is_listed);
  const int size = static_cast<int>(last - springs.begin());
  CurveView curve(*this, springs, size, opening, relaxation, apply, history);
  int start = 0;
  if (closed) {
    while (start < size && curve.in_zone(start)) ++start;
    if (start == size) return curve.adapt(0, size, 0, size);
  }
  double change = 0;
  int previous_zone = -1;
  for (int begin = start; begin < start + size; ++begin) {
    int end = begin;
    while (end < start + size && curve.in_zone(end)) ++end;
    if (end == begin) {
      if (previous_zone >= 0) curve.inherit(begin, previous_zone);
      continue;
    }
    const int first = closed ? begin - 1 : std::max(begin - 1, 0);
    const int last = closed ? end : std::min(end, size - 1);
    change = std::max(change, curve.adapt(begin, end, first, last));
    if (previous_zone < 0)
      for (int i = start; i < begin; ++i) curve.inherit(i, begin);
    previous_zone = begin = end - 1;
  }
  return change;
}

}  // namespace delamx

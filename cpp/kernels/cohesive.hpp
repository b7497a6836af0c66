// Loops over springs. The Xu-Needleman derivatives are written out so that they vectorise; the
// tests compare them with Sacado's. For kernels/build.cpp alone.
#pragma once

namespace delamx {
namespace {

inline double larger(double a, double b) { return a > b ? a : b; }

// exp(x) to rounding, for x clamped to +-150 so that no product overflows or is subnormal.
inline double exponential(double x) {
  x = -larger(-larger(x, -150), -150);
  constexpr double shifter = 0x1.8p52, log2e = 1.4426950408889634;
  constexpr double ln2_high = 0x1.62e42fee00000p-1, ln2_low = 0x1.a39ef35793c76p-33;
  const double shifted = x * log2e + shifter, power = shifted - shifter;
  const double rest = x - power * ln2_high - power * ln2_low;
  double series = 1;
#pragma GCC unroll 13
  for (int order = 13; order > 0; --order) series = 1 + series * (rest * (1.0 / order));
  const auto bits = (__builtin_bit_cast(unsigned long long, shifted) + 1023) << 52;
  return series * __builtin_bit_cast(double, bits);
}

// potential = work (1 + exp(-x) ((offset + x) pure - (q + mixed x) exp(-y^2)))
struct Exponential {
  double work, q, per_normal, per_shear, offset, pure, mixed;

  explicit Exponential(const double* law)
      : work(law[0]),
        q(law[1] / law[0]),
        per_normal(1 / law[2]),
        per_shear(1 / law[3]),
        offset(1 - law[4]),
        pure((q - 1) / offset),
        mixed((q - law[4]) / offset) {}
};

double xu_needleman_forces(const double* parameters, int springs, const double* length,
                           const double* opening, double* force) {
  const Exponential law(parameters);
  double energy = 0;
#pragma omp simd reduction(+ : energy)
  for (long i = 0; i < springs; ++i) {
    const double x = opening[2 * i] * law.per_normal, y = opening[2 * i + 1] * law.per_shear;
    const double whole = length[i] * law.work, scale = whole * exponential(-x);
    const double slip = exponential(-y * y), coupled = (law.q + law.mixed * x) * slip;
    const double bracket = (law.offset + x) * law.pure - coupled;
    energy += whole + scale * bracket;
    force[2 * i] = scale * law.per_normal * (law.pure - law.mixed * slip - bracket);
    force[2 * i + 1] = scale * law.per_shear * 2 * y * coupled;
  }
  return energy;
}

void xu_needleman_tangents(const double* parameters, int springs, const double* length,
                           const double* opening, double* tangent) {
  const Exponential law(parameters);
#pragma omp simd
  for (long i = 0; i < springs; ++i) {
    const double x = opening[2 * i] * law.per_normal, y = opening[2 * i + 1] * law.per_shear;
    const double scale = length[i] * law.work * exponential(-x);
    const double slip = exponential(-y * y), coupled = (law.q + law.mixed * x) * slip;
    const double bracket = (law.offset + x) * law.pure - coupled;
    const double slope = law.pure - law.mixed * slip;
    tangent[3 * i] = scale * law.per_normal * law.per_normal * (bracket - 2 * slope);
    tangent[3 * i + 1] =
        scale * law.per_normal * law.per_shear * 2 * y * (law.mixed * slip - coupled);
    tangent[3 * i + 2] = scale * law.per_shear * law.per_shear * (2 - 4 * y * y) * coupled;
  }
}

double largest_move(int springs, const double* inverse_critical, const double* opening,
                    const double* step) {
  double largest = 0;
#pragma omp simd reduction(max : largest)
  for (long i = 0; i < springs; ++i) {
    const double per_normal = inverse_critical[2 * i], per_shear = inverse_critical[2 * i + 1];
    // A spring that has only slid may still hold its faces together.
    const double normal = larger(1, 0.5 * opening[2 * i] * per_normal);
    const double shear = larger(normal, 0.5 * __builtin_fabs(opening[2 * i + 1]) * per_shear);
    largest = larger(largest, larger(__builtin_fabs(step[2 * i]) * per_normal / normal,
                                     __builtin_fabs(step[2 * i + 1]) * per_shear / shear));
  }
  return largest;
}

}  // namespace
}  // namespace delamx

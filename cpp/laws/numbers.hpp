// Lets one formula without branches serve plain numbers, vectors of them, and Sacado's numbers
// over either. kernels/pack.hpp has the same functions for the vectors.
#pragma once

#include <cmath>
#include <type_traits>

namespace delamx {

template <class T, class = void>
constexpr bool has_derivatives = false;
template <class T>
constexpr bool has_derivatives<T, std::void_t<decltype(std::declval<T>().fastAccessDx(0))>> = true;

inline double choose(bool condition, double a, double b) { return condition ? a : b; }
inline double larger(double a, double b) { return a > b ? a : b; }

// Without the derivatives.
template <class T>
auto plain(const T& x) {
  if constexpr (has_derivatives<T>)
    return plain(x.val());
  else
    return x;
}

// `condition ? a : b`. What is not chosen may be NaN.
template <class T, class Condition>
T where(const Condition& condition, const T& a, const T& b) {
  if constexpr (has_derivatives<T>) {
    T result = a;
    result.val() = where(condition, a.val(), b.val());
    for (int i = 0; i < 2; ++i)
      result.fastAccessDx(i) = where(condition, a.fastAccessDx(i), b.fastAccessDx(i));
    return result;
  } else {
    return choose(condition, a, b);
  }
}

}  // namespace delamx

#pragma once

#include <vector>

#include "kernels/table.hpp"

namespace delamx {

// The builds of the kernels that this processor can run, the fastest first.
std::vector<const Kernels*> supported_kernels();

// The fastest of them, or the one that the environment variable DELAMX_KERNELS names.
const Kernels& kernels();

inline double dot(const std::vector<double>& x, const std::vector<double>& y) {
  return kernels().dot(static_cast<int>(x.size()), x.data(), y.data());
}

// x += factor y
inline void add_scaled(std::vector<double>& x, double factor, const std::vector<double>& y) {
  kernels().add_scaled(static_cast<int>(x.size()), x.data(), factor, y.data(), x.data());
}

}  // namespace delamx

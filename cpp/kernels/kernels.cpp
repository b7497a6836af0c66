#include "kernels/kernels.hpp"

#include <cstdlib>
#include <string>

#include "errors.hpp"

namespace delamx {

extern const Kernels kernels_portable, kernels_avx2, kernels_avx512;

std::vector<const Kernels*> supported_kernels() {
  std::vector<const Kernels*> result;
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
      result.push_back(&kernels_avx512);
    result.push_back(&kernels_avx2);
  }
#endif
  result.push_back(&kernels_portable);
  return result;
}

namespace {

const Kernels& choose_kernels() {
  const char* wanted = std::getenv("DELAMX_KERNELS");
  std::string names;
  for (const Kernels* candidate : supported_kernels()) {
    if (!wanted || !*wanted || std::string(wanted) == candidate->name) return *candidate;
    names += std::string(names.empty() ? "" : ", ") + candidate->name;
  }
  throw InputError("DELAMX_KERNELS is '" + std::string(wanted) + "', but this processor runs " +
                   names);
}

}  // namespace

const Kernels& kernels() {
  static const Kernels& chosen = choose_kernels();
  return chosen;
}

}  // namespace delamx

#include "bindings/bindings.hpp"
#include "errors.hpp"

namespace delamx {

namespace {

template <std::size_t Index = 0>
Law make_law(const std::string& name, const Parameters& parameters) {
  if constexpr (Index == std::variant_size_v<CohesiveLaw>) {
    throw InputError("the solver has no law named " + name);
  } else {
    using Candidate = std::variant_alternative_t<Index, CohesiveLaw>;
    if (name == Candidate::name) return {Candidate::from(parameters)};
    return make_law<Index + 1>(name, parameters);
  }
}

}  // namespace

void bind_laws(py::module_& m) {
  py::class_<Law>(m, "Law");
  m.def("law", make_law<>, "name"_a, "parameters"_a);
}

}  // namespace delamx

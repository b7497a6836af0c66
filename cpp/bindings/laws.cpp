#include "bindings/bindings.hpp"

namespace delamx {

void bind_laws(py::module_& m) {
  py::class_<Law>(m, "Law");
  m.def(
      "xu_needleman",
      [](double normal_work, double shear_work, double normal_opening, double shear_opening,
         double coupling, bool irreversible) {
        const XuNeedleman law{{}, normal_work, shear_work, normal_opening, shear_opening, coupling};
        return irreversible ? Law{IrreversibleXuNeedleman{law}} : Law{law};
      },
      "normal_work"_a, "shear_work"_a, "normal_opening"_a, "shear_opening"_a, "coupling"_a,
      "irreversible"_a);
  m.def(
      "bilinear",
      [](double normal_work, double shear_work, double normal_strength, double shear_strength,
         double bk_exponent, double stiffness) {
        return Law{Bilinear(normal_work, shear_work, normal_strength, shear_strength, bk_exponent,
                            stiffness)};
      },
      "normal_work"_a, "shear_work"_a, "normal_strength"_a, "shear_strength"_a, "bk_exponent"_a,
      "stiffness"_a);
}

}  // namespace delamx

#include <memory>

#include "bindings/bindings.hpp"

namespace delamx {

void bind_model(py::module_& m) {
  py::class_<Elasticity>(m, "Elasticity")
      .def(py::init<double, double, double, double, double, double>(), "c11"_a, "c12"_a, "c22"_a,
           "c66"_a, "c31"_a, "c32"_a);
  py::class_<Inclusion>(m, "Inclusion")
      .def(py::init([](Point center, Point radii, double radians, const Elasticity* material,
                       const Law* interface, int extra_levels) {
             Inclusion inclusion{{center, radii, radians}, std::nullopt, extra_levels};
             if (material && interface) inclusion.filling = Filling{*material, interface->law};
             return inclusion;
           }),
           "center"_a, "radii"_a, "radians"_a, "material"_a, "interface"_a, "extra_levels"_a);
  py::enum_<SpecimenKind>(m, "SpecimenKind")
      .value("free_dcb", SpecimenKind::free_dcb)
      .value("clamped_dcb", SpecimenKind::clamped_dcb)
      .value("enf", SpecimenKind::enf)
      .value("mmb", SpecimenKind::mmb);
  py::class_<Specimen>(m, "Specimen")
      .def(py::init([](SpecimenKind kind, double length, double arm, double precrack, double lever,
                       const Elasticity& material, const Law& interface, bool contact) {
             return Specimen{kind, length, arm, precrack, lever, material, interface.law, contact};
           }),
           "kind"_a, "length"_a, "arm_thickness"_a, "precrack"_a, "lever"_a, "material"_a,
           "interface"_a, "precrack_contact"_a);
  py::class_<MeshSettings>(m, "MeshSettings")
      .def(py::init<double, int, int, int, Point, int>(), "size"_a, "rows"_a, "levels"_a,
           "degree"_a, "shift"_a, "max_unknowns"_a);
  py::enum_<Method>(m, "Method").value("native", Method::native).value("ipopt", Method::ipopt);
  py::class_<SolverSettings>(m, "SolverSettings")
      .def(py::init<Method, double, int>(), "method"_a, "tolerance"_a, "max_iterations"_a);
}

py::class_<Discretization> bind_discretization(py::module_& m) {
  return py::class_<Discretization>(m, "Discretization")
      .def(py::init([](Specimen specimen, std::vector<Inclusion> inclusions, Vector displacements,
                       MeshSettings mesh, SolverSettings solver) {
             const py::gil_scoped_release release;
             return std::make_unique<Discretization>(
                 Model{specimen, std::move(inclusions), std::move(displacements), mesh, solver});
           }),
           "specimen"_a, "inclusions"_a, "displacements"_a, "mesh"_a, "solver"_a)
      .def_property_readonly("unknown_count", &Discretization::unknown_count)
      .def_property_readonly("spring_count", &Discretization::spring_count);
}

}  // namespace delamx

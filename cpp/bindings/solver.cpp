#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <chrono>
#include <memory>

#include "errors.hpp"
#include "solver/field.hpp"
#include "solver/load_history.hpp"

namespace py = pybind11;
using namespace pybind11::literals;

namespace delamx {
namespace {

template <class T, class Items, class Row>
py::array_t<T> table(const Items& items, int columns, Row row) {
  py::array_t<T> result({static_cast<py::ssize_t>(items.size()), py::ssize_t{columns}});
  T* out = result.mutable_data();
  for (const auto& item : items)
    for (T value : row(item)) *out++ = value;
  return result;
}

// Runs Python's signal handlers now and then, so that Ctrl-C ends the solve.
Checkpoint signal_checkpoint() {
  using Clock = std::chrono::steady_clock;
  return [due = Clock::now()]() mutable {
    if (Clock::now() < due) return;
    const py::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    due = Clock::now() + std::chrono::milliseconds(50);
  };
}

py::dict solve(const Discretization& problem, bool keep_states) {
  LoadHistory history;
  {
    const py::gil_scoped_release release;
    history = solve_load_history(problem, keep_states, signal_checkpoint());
  }
  const std::vector<Step>& steps = history.steps;
  const int springs = keep_states ? problem.spring_count() : 0;
  return py::dict(
      "curves"_a = table<double>(steps, 5,
                                 [](const Step& s) {
                                   return std::array{s.reaction, s.elastic_energy,
                                                     s.cohesive_energy, s.dissipated_energy,
                                                     s.crack_length};
                                 }),
      "opening"_a = table<double>(steps, 2 * springs, [](const Step& s) { return s.bulk.opening; }),
      "force"_a = table<double>(steps, 2 * springs, [](const Step& s) { return s.bulk.force; }),
      "damage"_a = table<double>(steps, springs, [](const Step& s) { return s.damage; }),
      "iterations"_a = history.effort.iterations,
      "factorizations"_a = history.effort.factorizations,
      "subdivisions"_a = history.effort.subdivisions);
}

py::array_t<double> springs(const Discretization& problem) {
  return table<double>(problem.space.springs(), 6, [](const Spring& s) {
    return std::array{s.position[0], s.position[1], s.normal[0],
                      s.normal[1],   s.length,      static_cast<double>(s.inclusion)};
  });
}

py::dict field(const Discretization& problem, double drive, Vector opening, Vector force) {
  BulkState state(problem.spring_count());
  if (opening.size() != state.opening.size() || force.size() != state.force.size())
    throw InputError("the state belongs to another mesh");
  PlotMesh mesh;
  std::vector<Sample> samples;
  {
    const py::gil_scoped_release release;
    state.drive = drive, state.opening = std::move(opening), state.force = std::move(force);
    const Vector u = displacements(problem, state);
    mesh = make_plot_mesh(problem);
    for (std::size_t i = 0; i < mesh.points.size(); ++i)
      samples.push_back(sample(problem, u, mesh.sides[i], mesh.points[i]));
  }
  const auto same = [](const auto& row) { return row; };
  return py::dict(
      "points"_a = table<double>(mesh.points, 2, same),
      "triangles"_a = table<std::int64_t>(mesh.triangles, 3, same),
      "displacement"_a = table<double>(samples, 2, [](const Sample& s) { return s.displacement; }),
      "stress"_a = table<double>(samples, 4, [](const Sample& s) { return s.stress; }),
      "region"_a = table<std::int64_t>(mesh.sides, 1, [](const Side& s) {
                     return std::array{s.region};
                   }).attr("ravel")());
}

// Python sees one opaque type for all laws.
struct Law {
  CohesiveLaw law;
};

void bind_model(py::module_& m) {
  py::class_<Elasticity>(m, "Elasticity")
      .def(py::init<double, double, double, double, double, double>(), "c11"_a, "c12"_a, "c22"_a,
           "c66"_a, "c31"_a, "c32"_a);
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

void translate(std::exception_ptr pointer) {
  const auto raise = [](const char* name, const char* message) {
    PyErr_SetString(py::module_::import("delamx.errors").attr(name).ptr(), message);
  };
  try {
    if (pointer) std::rethrow_exception(pointer);
  } catch (const InputError& error) {
    raise("StudyError", error.what());
  } catch (const SolverError& error) {
    raise("SolverError", error.what());
  }
}

}  // namespace
}  // namespace delamx

PYBIND11_MODULE(_solver, m) {
  using namespace delamx;
  py::register_local_exception_translator(translate);
  bind_model(m);
  py::class_<Discretization>(m, "Discretization")
      .def(py::init([](Specimen specimen, std::vector<Inclusion> inclusions, Vector displacements,
                       MeshSettings mesh, SolverSettings solver) {
             const py::gil_scoped_release release;
             return std::make_unique<Discretization>(
                 Model{specimen, std::move(inclusions), std::move(displacements), mesh, solver});
           }),
           "specimen"_a, "inclusions"_a, "displacements"_a, "mesh"_a, "solver"_a)
      .def_property_readonly("unknown_count", &Discretization::unknown_count)
      .def_property_readonly("spring_count", &Discretization::spring_count)
      .def("springs", springs)
      .def("solve", solve, "keep_states"_a)
      .def("field", field, "drive"_a, "opening"_a, "force"_a);
  m.def("kernels", [] { return kernels().name; });
}

// The module, and the solve of a load history.
#include <chrono>

#include "bindings/bindings.hpp"
#include "bindings/unlocked.hpp"
#include "errors.hpp"
#include "stepping/load_history.hpp"
#include "stresses/failure_monitor.hpp"

namespace delamx {
namespace {

struct Solved : LoadHistory {
  std::optional<FailurePeak> failure;
};

// `on_step(load parameter, opening, force, damage, displacements)` sees the end of each step,
// unless it is None. The displacements are empty if they follow from the rest.
Solved solve(const Discretization& problem, bool between_steps, bool look_beyond, bool tips,
             const py::object& on_step, std::vector<Body> bodies) {
  using Clock = std::chrono::steady_clock;
  Solved solved;
  {
    const bool listened_to = !on_step.is_none();
    Unlocked python;
    HistoryOptions options;
    options.between_steps = between_steps;
    options.look_beyond = look_beyond;
    options.tips = tips;
    // Runs Python's signal handlers now and then, so that Ctrl-C ends the solve.
    options.interrupt_check = [&python, due = Clock::now()]() mutable {
      if (Clock::now() < due) return;
      python.with_lock([] {
        if (PyErr_CheckSignals() != 0) throw py::error_already_set();
      });
      due = Clock::now() + std::chrono::milliseconds(50);
    };
    std::optional<FailureMonitor> monitor;
    if (!bodies.empty()) options.monitor = &monitor.emplace(problem, std::move(bodies));
    if (listened_to)
      options.on_step = [&](const BulkState& state, const Vector& damage) {
        python.with_lock([&] {
          on_step(state.load_parameter, as_array(state.opening), as_array(state.force),
                  as_array(damage),
                  as_array(state.displacements ? *state.displacements : Vector()));
        });
      };
    static_cast<LoadHistory&>(solved) = solve_load_history(problem, options);
    if (monitor) solved.failure = monitor->peak();
  }
  return solved;
}

void bind_results(py::module_& m) {
  py::class_<CurvePoint>(m, "CurvePoint")
      .def_readonly("displacement", &CurvePoint::displacement)
      .def_readonly("load", &CurvePoint::load);
  py::class_<FailurePeak>(m, "FailurePeak")
      .def_readonly("step", &FailurePeak::step)
      .def_readonly("displacement", &FailurePeak::displacement)
      .def_property_readonly("index", [](const FailurePeak& f) { return f.spot.index; })
      .def_property_readonly("body", [](const FailurePeak& f) { return f.spot.body; })
      .def_property_readonly("center", [](const FailurePeak& f) { return f.spot.center; })
      .def_property_readonly("stress", [](const FailurePeak& f) { return f.spot.stress; });
  const auto curves = [](const Solved& solved) {
    return table<double>(solved.steps, 12, [](const Step& s) {
      return std::array{
          s.displacement,    s.reaction,          s.work,         s.elastic_energy,
          s.cohesive_energy, s.dissipated_energy, s.crack_growth, s.delaminated_length,
          s.j_integral,      s.overlap,           s.sliding,      s.cycles};
    });
  };
  py::class_<CrackTip>(m, "CrackTip")
      .def_readonly("plane", &CrackTip::plane)
      .def_readonly("x", &CrackTip::x)
      .def_readonly("direction", &CrackTip::direction)
      .def_readonly("energy_release_rate", &CrackTip::energy_release_rate)
      .def_readonly("shear_share", &CrackTip::shear_share);
  const auto tips = [](const Solved& solved) {
    std::vector<std::vector<CrackTip>> by_step;
    for (const Step& step : solved.steps) by_step.push_back(step.tips);
    return by_step;
  };
  py::class_<Solved>(m, "LoadHistory")
      .def_property_readonly("curves", curves)
      .def_property_readonly("tips", tips)
      .def_readonly("peak", &Solved::peak)
      .def_readonly("onset", &Solved::onset)
      .def_readonly("failure", &Solved::failure)
      .def_readonly("stiffness", &Solved::stiffness)
      .def_readonly("until_met", &Solved::until_met)
      .def_readonly("has_failed", &Solved::has_failed)
      .def_readonly("has_broken", &Solved::has_broken)
      .def_readonly("largest_damage", &Solved::largest_damage)
      .def_readonly("snap_near_end", &Solved::snap_near_end)
      .def_readonly("excessive_strain", &Solved::excessive_strain)
      .def_readonly("unbroken_load", &Solved::unbroken_load)
      .def_property_readonly("iterations", [](const Solved& s) { return s.effort.iterations; })
      .def_property_readonly("factorizations",
                             [](const Solved& s) { return s.effort.factorizations; })
      .def_property_readonly("subdivisions", [](const Solved& s) { return s.effort.subdivisions; });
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
  bind_results(m);
  bind_model(m);
  py::class_<Discretization> problem = bind_discretization(m);
  bind_fields(m, problem);
  problem.def("solve", solve, "between_steps"_a, "look_beyond"_a, "tips"_a, "on_step"_a,
              "bodies"_a);
  m.attr("BROKEN_DAMAGE") = broken_damage;
  m.def("kernels", [] { return kernels().name; });
}

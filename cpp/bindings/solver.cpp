// The module, and the solve of a load history.
#include <chrono>

#include "bindings/bindings.hpp"
#include "errors.hpp"
#include "solver/load_history.hpp"

namespace delamx {
namespace {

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
  bind_laws(m);
  bind_model(m);
  py::class_<Discretization> problem = bind_discretization(m);
  bind_fields(problem);
  problem.def("solve", solve, "keep_states"_a);
  m.def("kernels", [] { return kernels().name; });
}

#include "bindings/bindings.hpp"
#include "errors.hpp"
#include "solver/bulk_solver.hpp"
#include "solver/field.hpp"

namespace delamx {

namespace {

py::array_t<double> springs(const Discretization& problem) {
  return table<double>(problem.space.springs(), 7, [](const Spring& s) {
    return std::array<double, 7>{s.position[0], s.position[1],     s.normal[0],  s.normal[1],
                                 s.length,      1.0 * s.inclusion, 1.0 * s.plane};
  });
}

// Keeps what the fields of all steps share.
class Fields {
 public:
  explicit Fields(const Discretization& problem)
      : problem_(problem), solver_(problem), mesh_(make_plot_mesh(problem)) {}

  // Holds the interpreter's lock, which guards the solver's scratch.
  py::dict at(double drive, Vector opening, Vector force) {
    BulkState state(problem_.spring_count());
    if (opening.size() != state.opening.size() || force.size() != state.force.size())
      throw InputError("the state belongs to another mesh");
    state.drive = drive, state.opening = std::move(opening), state.force = std::move(force);
    const std::vector<Sample> samples =
        sample(problem_, solver_.displacements(state), mesh_.places);
    const int first_inclusion = problem_.model.specimen.first_inclusion();
    return py::dict(
        "points"_a = table<double>(mesh_.places, 2, [](const Place& p) { return p.position; }),
        "triangles"_a = table<std::int64_t>(mesh_.triangles, 3, [](const auto& t) { return t; }),
        "displacement"_a =
            table<double>(samples, 2, [](const Sample& s) { return s.displacement; }),
        "stress"_a = table<double>(samples, 4, [](const Sample& s) { return s.stress; }),
        "owners"_a = table<std::int64_t>(mesh_.places, 2, [&](const Place& p) {
          return std::array{p.layer, std::max(-1, p.side.region - first_inclusion)};
        }));
  }

 private:
  const Discretization& problem_;
  BulkSolver solver_;
  PlotMesh mesh_;
};

}  // namespace

void bind_fields(py::class_<Discretization>& problem) {
  problem.def("springs", springs);
  py::class_<Fields>(problem, "Fields")
      .def(py::init<const Discretization&>(), "problem"_a, py::keep_alive<1, 2>())
      .def("at", &Fields::at, "drive"_a, "opening"_a, "force"_a);
}

}  // namespace delamx

#include "bindings/bindings.hpp"
#include "errors.hpp"
#include "solver/field.hpp"

namespace delamx {

namespace {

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

}  // namespace

void bind_fields(py::class_<Discretization>& problem) {
  problem.def("springs", springs).def("field", field, "drive"_a, "opening"_a, "force"_a);
}

}  // namespace delamx

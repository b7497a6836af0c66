#include "solver/condensation.hpp"

#include <algorithm>
#include <numeric>

#include "errors.hpp"
#include "solver/dissection.hpp"

namespace delamx {

namespace {

constexpr int drive = EnrichedSpace::drive;

[[noreturn]] void fail_singular() {
  throw SolverError(
      "the specimen's stiffness is singular before the first step: some part of it is held by "
      "nothing, or its stiffnesses are too many orders of magnitude apart");
}

// Each cell's stiffness together with that of the springs it owns.
class CellElements {
 public:
  CellElements(const Discretization& problem, const std::vector<Tangent>& stiffness)
      : problem_(problem), stiffness_(stiffness), owned_(problem.space.mesh().cells.size()) {
    for (int s = 0; s < problem.spring_count(); ++s)
      owned_[problem.space.springs()[s].plus.cell].push_back(s);
  }

  int force_variable(int spring) const { return problem_.space.dof_count() + 2 * spring; }

  template <class Visit>
  void for_each_dof(int cell, Combination& scratch, Visit visit) const {
    scratch.clear();
    for (const Patch& patch : problem_.space.patches(cell))
      for (int i = 0; i < 2 * problem_.space.mesh().nodes_per_cell(); ++i)
        problem_.space.expand(patch.dofs[i / 2] + i % 2, 1, scratch);
    for (const Term& term : scratch) visit(term.index);
    for (int s : owned_[cell])
      for (const OpeningTerm& term : problem_.opening_terms[s]) visit(term.dof);
  }

  // With `bordered`, the springs' closing forces are variables too.
  Element make(int cell, bool bordered) const {
    Element bulk = problem_.stiffness(cell);
    if (owned_[cell].empty()) return bulk;
    Element element{std::move(bulk.variables), {}};
    std::vector<int>& variables = element.variables;
    std::vector<int> places;
    for (int s : owned_[cell])
      for (const OpeningTerm& term : problem_.opening_terms[s]) {
        auto known = std::find(variables.begin(), variables.end(), term.dof);
        if (known == variables.end()) known = variables.insert(known, term.dof);
        places.push_back(static_cast<int>(known - variables.begin()));
      }
    int force_row = static_cast<int>(variables.size());
    if (bordered)
      for (int s : owned_[cell])
        variables.insert(variables.end(), {force_variable(s), force_variable(s) + 1});

    Matrix& matrix = element.matrix;
    matrix.reset(static_cast<int>(variables.size()), static_cast<int>(variables.size()));
    for (int j = 0; j < bulk.matrix.rows(); ++j)
      std::copy_n(bulk.matrix.at(0, j), bulk.matrix.rows(), matrix.at(0, j));
    const int* place = places.data();
    for (int s : owned_[cell]) {
      const std::vector<OpeningTerm>& terms = problem_.opening_terms[s];
      for (std::size_t j = 0; j < terms.size(); ++j) {
        const double opening[2] = {terms[j].normal, terms[j].shear};
        const auto [normal, shear] = stiffness_[s] * opening;
        for (std::size_t i = j; i < terms.size(); ++i)
          matrix.symmetric(place[i], place[j]) += terms[i].normal * normal + terms[i].shear * shear;
        if (bordered) std::copy_n(opening, 2, matrix.at(force_row, place[j]));
      }
      place += terms.size();
      force_row += 2;
    }
    return element;
  }

 private:
  const Discretization& problem_;
  const std::vector<Tangent>& stiffness_;
  std::vector<std::vector<int>> owned_;
};

// The first and the last column that each degree of freedom appears in.
struct Span {
  int first = -1, last = -1;
};

std::vector<Span> column_spans(const Discretization& problem, const CellElements& elements) {
  const std::vector<Cell>& cells = problem.space.mesh().cells;
  std::vector<Span> spans(problem.space.dof_count());
  Combination scratch;
  for (std::size_t c = 0; c < cells.size(); ++c)
    elements.for_each_dof(static_cast<int>(c), scratch, [&](int dof) {
      if (spans[dof].first < 0) spans[dof].first = cells[c].column;
      spans[dof].last = cells[c].column;
    });
  return spans;
}

// `local` maps all variables to -1, before and after.
Matrix condense_cells(const Discretization& problem, const CellElements& source, int first,
                      int last, const std::vector<int>& kept, std::vector<int>& local) {
  // Numbering the slab's variables afresh keeps its cost independent of the beam's length.
  std::vector<int> seen = kept, kept_local(kept.size());
  std::iota(kept_local.begin(), kept_local.end(), 0);
  for (int i : kept_local) local[kept[i]] = i;
  std::vector<Element> elements;
  for (int c = first; c < last; ++c)
    for (int& v : elements.emplace_back(source.make(c, true)).variables) {
      if (local[v] < 0) local[v] = static_cast<int>(seen.size()), seen.push_back(v);
      v = local[v];
    }
  for (int v : seen) local[v] = -1;

  EliminationTree tree(
      dissect_cells(problem.space, first, last),
      [&](int e) -> const std::vector<int>& { return elements[e].variables; },
      static_cast<int>(seen.size()), kept_local);
  Matrix result = tree.condense([&](int e) -> const Matrix& { return elements[e].matrix; });
  if (result.rows() == 0) fail_singular();
  return result;
}

}  // namespace

CondensedBulk condense(const Discretization& problem, const std::vector<Tangent>& springs) {
  const BackgroundMesh& mesh = problem.space.mesh();
  const CellElements elements(problem, springs);
  const std::vector<Span> spans = column_spans(problem, elements);

  const std::size_t columns = mesh.column_lines.size() - 1;
  std::vector<int> springs_in(columns, 0), shared(columns + 1, 0);
  for (const Spring& spring : problem.space.springs())
    ++springs_in[mesh.cells[spring.plus.cell].column];
  for (const Span& span : spans)
    for (int line = span.first + 1; line <= span.last; ++line) ++shared[line];
  const std::vector<int> lines = choose_slabs(springs_in, shared);

  CondensedBulk bulk{{}, 1};
  std::vector<int> face_of(spans.size(), -1);
  std::vector<int> local(elements.force_variable(problem.spring_count()), -1);
  face_of[drive] = 0;
  int first_spring = 0;
  Combination scratch;
  for (std::size_t s = 0; s + 1 < lines.size(); ++s) {
    const int first = mesh.column_starts[lines[s]], last = mesh.column_starts[lines[s + 1]];
    std::vector<int> faces{drive};
    for (int c = first; c < last; ++c)
      elements.for_each_dof(c, scratch, [&](int dof) {
        if (spans[dof].first < lines[s] || spans[dof].last >= lines[s + 1]) faces.push_back(dof);
      });
    std::sort(faces.begin(), faces.end());
    faces.erase(std::unique(faces.begin(), faces.end()), faces.end());

    Slab& slab = bulk.slabs.emplace_back();
    slab.first_spring = first_spring;
    slab.spring_count = std::accumulate(&springs_in[lines[s]], springs_in.data() + lines[s + 1], 0);
    std::vector<int> kept(2 * slab.spring_count);
    std::iota(kept.begin(), kept.end(), elements.force_variable(first_spring));
    for (int dof : faces) {
      if (face_of[dof] < 0) face_of[dof] = bulk.face_count++;
      slab.faces.push_back(face_of[dof]);
      kept.push_back(dof);
    }
    slab.matrix = condense_cells(problem, elements, first, last, kept, local);
    first_spring += slab.spring_count;
  }
  return bulk;
}

Vector solve_bulk(const Discretization& problem, const std::vector<Tangent>& springs,
                  const Vector& closing, double drive_value) {
  const EnrichedSpace& space = problem.space;
  const int cells = static_cast<int>(space.mesh().cells.size());
  const CellElements source(problem, springs);
  std::vector<Element> elements;
  for (int c = 0; c < cells; ++c) elements.push_back(source.make(c, false));
  EliminationTree tree(dissect_cells(space, 0, cells),
                       [&](int e) -> const std::vector<int>& { return elements[e].variables; },
                       space.dof_count(), {drive});
  if (!tree.factor([&](int e) -> const Matrix& { return elements[e].matrix; })) fail_singular();

  Vector free(space.dof_count(), 0.0), all(space.dof_count(), 0.0);
  for (int s = 0; s < problem.spring_count(); ++s)
    for (const OpeningTerm& term : problem.opening_terms[s])
      free[term.dof] -= term.normal * closing[2 * s] + term.shear * closing[2 * s + 1];
  tree.solve(free, drive_value);
  Combination terms;
  for (int dof = 0; dof < space.dof_count(); ++dof) {
    terms.clear();
    space.expand(dof, 1, terms);
    for (const Term& term : terms) all[dof] += term.weight * free[term.index];
  }
  return all;
}

}  // namespace delamx

#include "solver/condensation.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "solver/cell_elements.hpp"
#include "solver/dissection.hpp"
#include "solver/slab_outline.hpp"

namespace delamx {

namespace {

constexpr int drive = EnrichedSpace::drive;
// So many different slabs are remembered, the latest ones, for copies of them.
constexpr std::size_t remembered = 8;

struct Original {
  SlabOutline outline;
  Shared<SlabMatrix> matrix;
};

// The first and the last column that each degree of freedom appears in.
struct Span {
  int first = -1, last = -1;
};

std::vector<Span> column_spans(const Discretization& problem, const CellElements& elements) {
  const std::vector<Cell>& cells = problem.space.mesh().cells;
  std::vector<Span> spans(problem.space.dof_count());
  for (std::size_t c = 0; c < cells.size(); ++c)
    elements.for_each_dof(static_cast<int>(c), [&](int dof) {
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

SlabMatrix::SlabMatrix(const Matrix& whole, int forces)
    : springs(whole, 0, forces, forces),
      coupling(whole, forces, whole.rows() - forces, forces),
      faces(whole.rows() - forces, whole.rows() - forces) {
  for (int j = 0; j < faces.rows(); ++j)
    std::copy_n(whole.at(forces + j, forces + j), faces.rows() - j, faces.at(j, j));
}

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
  std::deque<Original> originals;
  for (std::size_t s = 0; s + 1 < lines.size(); ++s) {
    const int first = mesh.column_starts[lines[s]], last = mesh.column_starts[lines[s + 1]];
    SlabOutline outline(problem, elements, first, last, local);
    std::vector<std::pair<int, int>> faces{{drive, -1}};  // with their places in the outline
    for (std::size_t place = 0; place < outline.dofs().size(); ++place) {
      const int dof = outline.dofs()[place];
      if (dof == drive)
        faces[0].second = static_cast<int>(place);
      else if (spans[dof].first < lines[s] || spans[dof].last >= lines[s + 1])
        faces.emplace_back(dof, place);
    }
    std::sort(faces.begin(), faces.end());

    Slab& slab = bulk.slabs.emplace_back();
    slab.first_spring = first_spring;
    slab.spring_count = std::accumulate(&springs_in[lines[s]], springs_in.data() + lines[s + 1], 0);
    std::vector<int> kept(2 * slab.spring_count);
    std::iota(kept.begin(), kept.end(), elements.force_variable(first_spring));
    for (const auto& [dof, place] : faces) {
      outline.keep(place);
      if (face_of[dof] < 0) face_of[dof] = bulk.face_count++;
      slab.faces.push_back(face_of[dof]);
      kept.push_back(dof);
    }
    first_spring += slab.spring_count;

    const auto original = std::find_if(originals.begin(), originals.end(), [&](const auto& known) {
      return !outline.is_unique() && known.outline.matches(outline);
    });
    if (original != originals.end()) {
      slab.matrix = original->matrix;
      continue;
    }
    slab.matrix = SlabMatrix(condense_cells(problem, elements, first, last, kept, local),
                             2 * slab.spring_count);
    if (!outline.is_unique()) originals.push_front({std::move(outline), slab.matrix});
    if (originals.size() > remembered) originals.pop_back();
  }
  return bulk;
}

}  // namespace delamx

#include "condensation/substructures.hpp"

#include <algorithm>
#include <deque>
#include <numeric>

#include "condensation/dissection.hpp"
#include "condensation/substructure_key.hpp"

namespace delamx {

namespace {

constexpr int load_parameter = EnrichedSpace::load_parameter;
// So many different substructures are remembered, the latest ones, for copies of them.
constexpr std::size_t remembered = 8;

struct Original {
  SubstructureKey key;
  Shared<SubstructureMatrix> matrix;
  Shared<EliminationTree> tree;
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

// Numbering the substructure's variables afresh keeps its cost independent of the strip's length.
EliminationTree order_elimination(const CellElements& source, int first_point,
                                  const Interior& interior) {
  std::vector<int>& local = source.scratch();
  const int first_force = source.force_variable(first_point);
  for (std::size_t i = 0; i < interior.dofs.size(); ++i)
    local[interior.dofs[i]] = interior.forces + static_cast<int>(i);
  std::vector<std::vector<int>> variables(interior.cells.size());
  for (int e = 0; e < interior.cells.size(); ++e) {
    variables[e].reserve(4 * max_subcell_dofs);
    source.list_variables(interior.cells.begin + e, variables[e]);
    for (int& v : variables[e]) v = v >= first_force ? v - first_force : local[v];
  }
  for (int dof : interior.dofs) local[dof] = -1;
  std::vector<int> kept(interior.forces + interior.faces);
  std::iota(kept.begin(), kept.end(), 0);
  return {dissect_cells(source.problem().space, interior.cells.begin, interior.cells.end),
          [&](int e) -> const std::vector<int>& { return variables[e]; },
          interior.forces + static_cast<int>(interior.dofs.size()), kept};
}

std::optional<SubstructureMatrix> eliminate_interior(const CellElements& source,
                                                     const TurnedTangent* turned,
                                                     Interior& interior, bool keep_factors) {
  Matrix element;
  const auto assembled = [&](int e) -> const Matrix& {
    source.assemble(interior.cells.begin + e, turned, element);
    return element;
  };
  const Matrix result = interior.tree.change().condense(assembled, keep_factors);
  if (!keep_factors) interior.tree = {};
  if (result.rows() == 0) return std::nullopt;
  return SubstructureMatrix(result, interior.forces);
}

}  // namespace

SubstructureMatrix::SubstructureMatrix(const Matrix& whole, int forces)
    : points(whole, 0, forces, forces),
      coupling(whole, forces, whole.rows() - forces, forces),
      faces(whole.rows() - forces, whole.rows() - forces) {
  for (int j = 0; j < faces.rows(); ++j)
    std::copy_n(whole.at(forces + j, forces + j), faces.rows() - j, faces.at(j, j));
}

std::optional<SubstructureMatrix> recondense(const CellElements& elements,
                                             const TurnedTangent& turned, Interior& interior) {
  return eliminate_interior(elements, &turned, interior, true);
}

CondensedBulk condense(const CellElements& elements, bool keep_factors) {
  const Discretization& problem = elements.problem();
  const BackgroundMesh& mesh = problem.space.mesh();
  const std::vector<Span> spans = column_spans(problem, elements);

  const std::size_t columns = mesh.column_lines.size() - 1;
  std::vector<int> points_in(columns, 0), shared(columns + 1, 0);
  for (const CohesivePoint& point : problem.space.points())
    ++points_in[mesh.cells[point.plus.cell].column];
  for (const Span& span : spans)
    for (int line = span.first + 1; line <= span.last; ++line) ++shared[line];
  const std::vector<int> lines = choose_substructures(points_in, shared);

  CondensedBulk bulk{{}, 1};
  std::vector<int> face_of(spans.size(), -1);
  face_of[load_parameter] = 0;
  int first_point = 0;
  std::deque<Original> originals;
  for (std::size_t s = 0; s + 1 < lines.size(); ++s) {
    const int first = mesh.column_starts[lines[s]], last = mesh.column_starts[lines[s + 1]];
    SubstructureKey key(elements, first, last);
    std::vector<std::pair<int, int>> faces{{load_parameter, -1}};  // with their places in the key
    std::vector<int> inner;
    for (std::size_t place = 0; place < key.dofs().size(); ++place) {
      const int dof = key.dofs()[place];
      if (dof == load_parameter)
        faces[0].second = static_cast<int>(place);
      else if (spans[dof].first < lines[s] || spans[dof].last >= lines[s + 1])
        faces.emplace_back(dof, place);
      else
        inner.push_back(dof);
    }
    std::sort(faces.begin(), faces.end());

    Substructure& substructure = bulk.substructures.emplace_back();
    substructure.first_point = first_point;
    substructure.point_count =
        std::accumulate(&points_in[lines[s]], points_in.data() + lines[s + 1], 0);
    Interior interior{
        {first, last}, 2 * substructure.point_count, static_cast<int>(faces.size()), {}, {}};
    for (const auto& [dof, place] : faces) {
      key.keep(place);
      if (face_of[dof] < 0) face_of[dof] = bulk.face_count++;
      substructure.faces.push_back(face_of[dof]);
      interior.dofs.push_back(dof);
    }
    interior.dofs.insert(interior.dofs.end(), inner.begin(), inner.end());

    const auto original = std::find_if(originals.begin(), originals.end(), [&](const auto& known) {
      return !key.is_unique() && known.key.matches(key);
    });
    if (original != originals.end()) {
      substructure.matrix = original->matrix;
      interior.tree = original->tree;
    } else {
      interior.tree = order_elimination(elements, first_point, interior);
      if (problem.model.large_rotations) interior.tree.change().factors().round();
      std::optional<SubstructureMatrix> matrix =
          eliminate_interior(elements, nullptr, interior, keep_factors);
      if (!matrix) fail_singular();
      substructure.matrix = std::move(*matrix);
      if (!key.is_unique())
        originals.push_front({std::move(key), substructure.matrix, interior.tree});
      if (originals.size() > remembered) originals.pop_back();
    }
    if (keep_factors) bulk.interiors.push_back(std::move(interior));
    first_point += substructure.point_count;
  }
  return bulk;
}

}  // namespace delamx

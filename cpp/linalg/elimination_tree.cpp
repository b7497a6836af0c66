#include "linalg/elimination_tree.hpp"

#include <algorithm>
#include <iterator>
#include <utility>

#include "linalg/partial_cholesky.hpp"

namespace delamx {

EliminationTree::EliminationTree(const std::vector<Merge>& merges, const Variables& variables,
                                 int size, const std::vector<int>& kept)
    : fronts_(merges.size()) {
  const int count = static_cast<int>(merges.size());
  std::vector<std::pair<int, int>> front_of_element;
  for (int f = 0; f < count; ++f) {
    fronts_[f].merge = merges[f];
    if (merges[f].left >= 0) fronts_[merges[f].left].parent = fronts_[merges[f].right].parent = f;
    for (int element : merges[f].elements) front_of_element.emplace_back(element, f);
  }

  // A variable is eliminated at the lowest front that is above all its elements.
  std::vector<int> home(size, -1), order;
  for (auto [element, f] : front_of_element)
    for (int v : variables(element)) {
      if (home[v] < 0) order.push_back(v), home[v] = f;
      for (int other = f; other != home[v];) {
        int& lower = other < home[v] ? other : home[v];
        lower = fronts_[lower].parent;
      }
    }
  for (int v : kept) home[v] = count;
  order.erase(std::remove_if(order.begin(), order.end(), [&](int v) { return home[v] == count; }),
              order.end());
  std::stable_sort(order.begin(), order.end(), [&](int a, int b) { return home[a] < home[b]; });
  for (int v : order) ++fronts_[home[v]].pivots;
  order.insert(order.end(), kept.begin(), kept.end());

  std::vector<int> rank(size), place(size), own, inherited;
  for (std::size_t i = 0; i < order.size(); ++i) rank[order[i]] = static_cast<int>(i);
  const auto earlier = [&](int a, int b) { return rank[a] < rank[b]; };
  for (Front& front : fronts_) {
    own.clear(), inherited.clear();
    if (front.parent < 0) own = kept;
    for (int element : front.merge.elements)
      own.insert(own.end(), variables(element).begin(), variables(element).end());
    std::sort(own.begin(), own.end(), earlier);
    own.erase(std::unique(own.begin(), own.end()), own.end());
    if (front.merge.left >= 0) {
      const Front &left = fronts_[front.merge.left], &right = fronts_[front.merge.right];
      std::set_union(left.variables.begin() + left.pivots, left.variables.end(),
                     right.variables.begin() + right.pivots, right.variables.end(),
                     std::back_inserter(inherited), earlier);
    }
    std::set_union(own.begin(), own.end(), inherited.begin(), inherited.end(),
                   std::back_inserter(front.variables), earlier);

    for (std::size_t i = 0; i < front.variables.size(); ++i)
      place[front.variables[i]] = static_cast<int>(i);
    const auto places = [&](const std::vector<int>& list, int skipped) {
      std::vector<int> result(list.size() - skipped);
      std::transform(list.begin() + skipped, list.end(), result.begin(),
                     [&](int v) { return place[v]; });
      return Placement(std::move(result));
    };
    for (int element : front.merge.elements) front.places.push_back(places(variables(element), 0));
    for (int c : {front.merge.left, front.merge.right})
      if (c >= 0) fronts_[c].in_parent = places(fronts_[c].variables, fronts_[c].pivots);
    if (front.pivots > 0) front.factor = factors_.add_front(front.variables, front.pivots);
  }
}

Matrix EliminationTree::condense(const Matrices& matrices, bool keep_factors) {
  // Children come just before their parent, so the fronts that wait form a stack. Its matrices are
  // used again and again, since most are too small to be worth allocating.
  std::vector<Matrix> waiting;
  std::size_t count = 0;
  for (const Front& front : fronts_) {
    if (count == waiting.size()) waiting.emplace_back();
    Matrix& sum = waiting[count];
    sum.clear_lower(static_cast<int>(front.variables.size()));
    for (std::size_t e = 0; e < front.places.size(); ++e)
      front.places[e].add(matrices(front.merge.elements[e]), 0, sum);
    if (front.merge.left >= 0) {
      count -= 2;
      for (int child : {0, 1}) {
        const Front& below = fronts_[child == 0 ? front.merge.left : front.merge.right];
        below.in_parent.add(waiting[count + child], below.pivots, sum);
      }
      std::swap(sum, waiting[count]);
    }
    if (!eliminate(waiting[count], front.pivots)) return {};
    if (keep_factors && front.pivots > 0) factors_.keep(front.factor, waiting[count]);
    ++count;
  }
  const int pivots = fronts_.back().pivots, size = waiting[0].rows() - pivots;
  Matrix result(size, size);
  for (int j = 0; j < size; ++j)
    std::copy_n(waiting[0].at(pivots + j, pivots + j), size - j, result.at(j, j));
  return result;
}

}  // namespace delamx

#include "linear_solvers/ldl/cyclic_reduction.hpp"

#include <algorithm>
#include <bit>

#include "linear_solvers/ldl/elimination_tree.hpp"

namespace thalweg {

std::vector<Index> reduce_cyclically(const Sparsity& graph, const std::vector<Index>& order, Index spacing) {
  const std::vector<Index> position = inverse_permutation(order);
  const std::vector<Index> parent = elimination_parents(graph, order, position);
  std::vector<Index> depth(order.size()), round(order.size());
  for (Index j = size_of(order) - 1; j >= 0; --j)
    depth[j] = parent[j] == no_parent ? 0 : depth[parent[j]] + 1;
  for (Index j = 0; j < size_of(order); ++j) {
    // A row crosses the cuts between itself and its deepest neighbour. Among their numbers, the one with the
    // most factors of two is at the highest bit in which the two ends differ.
    Index deepest = depth[j];
    for (const Index neighbour : graph.row(order[j])) deepest = std::max(deepest, depth[position[neighbour]]);
    round[j] =
        static_cast<Index>(std::bit_width(static_cast<unsigned>((depth[j] / spacing) ^ (deepest / spacing))));
  }
  std::vector<Index> result = group_by_key(round, std::numeric_limits<unsigned>::digits).column;
  for (Index& row : result) row = order[row];
  return result;
}

}  // namespace thalweg

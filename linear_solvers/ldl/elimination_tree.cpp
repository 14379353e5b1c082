#include "linear_solvers/ldl/elimination_tree.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace thalweg {
namespace {

/// Row i of L is a subtree. Give its leaves +1, and −1 to the common ancestor of each two consecutive leaves
/// and to the parent of i: a node's subtree then sums to 1 exactly if the node is in that row (Gilbert, Ng
/// and Peyton, 1994). This takes time in the size of the matrix, not of L.
std::vector<Index> count_below(const Sparsity& graph, const EliminationTree& tree,
                               const std::vector<Index>& position) {
  const Index n = size_of(tree.order);
  std::vector<Index> first_descendant(n);
  std::iota(first_descendant.begin(), first_descendant.end(), 0);
  std::vector<Index> finished_into = first_descendant;
  const auto unfinished_ancestor = [&](Index node) {
    while (finished_into[node] != node) node = finished_into[node] = finished_into[finished_into[node]];
    return node;
  };

  std::vector<Index> weight(n, 0);
  std::vector<Index> last_leaf(n, -1);
  for (Index j = 0; j < n; ++j) {
    if (first_descendant[j] == j) ++weight[j];
    for (const Index neighbour : graph.row(tree.order[j])) {
      const Index i = position[neighbour];
      if (i < j || last_leaf[i] >= first_descendant[j]) continue;
      ++weight[j];
      if (last_leaf[i] >= 0) --weight[unfinished_ancestor(last_leaf[i])];
      last_leaf[i] = j;
    }
    if (const Index parent = tree.parent[j]; parent != no_parent) {
      --weight[parent];
      finished_into[j] = parent;
      first_descendant[parent] = std::min(first_descendant[parent], first_descendant[j]);
    }
  }
  for (Index j = 0; j < n; ++j) {
    if (tree.parent[j] != no_parent) weight[tree.parent[j]] += weight[j];
    --weight[j];  // the diagonal
  }
  return weight;
}

}  // namespace

// Column k adopts the root of every subtree that row k touches (Liu, 1990). Shortcuts to the roots keep
// the climbs short.
std::vector<Index> elimination_parents(const Sparsity& graph, const std::vector<Index>& order,
                                       const std::vector<Index>& position) {
  std::vector<Index> parent(order.size(), no_parent);
  std::vector<Index> shortcut(order.size(), no_parent);
  for (Index k = 0; k < size_of(order); ++k) {
    for (const Index neighbour : graph.row(order[k])) {
      for (Index node = position[neighbour]; node < k;) {
        const Index next = std::exchange(shortcut[node], k);
        if (next == no_parent) parent[node] = k;
        node = next == no_parent ? k : next;
      }
    }
  }
  return parent;
}

Index height_of(const EliminationTree& tree) {
  std::vector<Index> under(tree.parent.size(), 0);
  Index height = 0;
  for (Index j = 0; j < size_of(under); ++j) {
    Index& above = tree.parent[j] == no_parent ? height : under[tree.parent[j]];
    above = std::max(above, under[j] + 1);
  }
  return height;
}

std::vector<Index> inverse_permutation(const std::vector<Index>& permutation) {
  std::vector<Index> inverse(permutation.size());
  for (Index k = 0; k < size_of(permutation); ++k) inverse[permutation[k]] = k;
  return inverse;
}

std::vector<Index> postorder_numbers(const std::vector<Index>& parent) {
  const Index n = size_of(parent);
  std::vector<Index> subtree_size(n, 1);
  for (Index j = 0; j < n; ++j) {
    if (parent[j] != no_parent) subtree_size[parent[j]] += subtree_size[j];
  }
  // From the top down, each subtree takes the highest numbers that its parent has left.
  std::vector<Index> number(n), free_end(n);
  Index roots_end = n;
  for (Index j = n - 1; j >= 0; --j) {
    Index& end = parent[j] == no_parent ? roots_end : free_end[parent[j]];
    number[j] = free_end[j] = end - 1;
    end -= subtree_size[j];
  }
  return number;
}

EliminationTree elimination_tree(const Sparsity& graph, const std::vector<Index>& order,
                                 std::string_view ordering) {
  const Index n = size_of(order);
  std::vector<Index> position = inverse_permutation(order);
  const std::vector<Index> parent = elimination_parents(graph, order, position);
  const std::vector<Index> number = postorder_numbers(parent);

  EliminationTree tree{ordering, std::vector<Index>(n), std::vector<Index>(n), {}};
  for (Index k = 0; k < n; ++k) {
    tree.order[number[k]] = order[k];
    tree.parent[number[k]] = parent[k] == no_parent ? no_parent : number[parent[k]];
    position[order[k]] = number[k];
  }
  tree.below = count_below(graph, tree, position);
  for (const double count : tree.below) {
    tree.entries += count;
    tree.operations += count * count;
  }
  return tree;
}

}  // namespace thalweg

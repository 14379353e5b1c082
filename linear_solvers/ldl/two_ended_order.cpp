// Going up a path of the elimination tree, a row enters the columns of L at some point, and leaves them when
// it is eliminated. Such intervals can as well be eliminated from the other end, the last to enter first.

#include "linear_solvers/ldl/two_ended_order.hpp"

#include <algorithm>

#include "linear_solvers/ldl/elimination_tree.hpp"

namespace thalweg {
namespace {

/// Below this size the threads would gain less than the search costs.
constexpr Index least_rows = 30'000;
/// The tree is a chain if this share of its columns lie on one path, and above half of all the columns.
constexpr double least_path_share = 0.05;

}  // namespace

std::vector<Index> eliminate_from_both_ends(const Sparsity& graph, std::vector<Index> order) {
  const Index n = size_of(order);
  if (n < least_rows) return order;
  const std::vector<Index> position = inverse_permutation(order);
  const std::vector<Index> parent = elimination_parents(graph, order, position);
  std::vector<Index> subtree_size(n, 1), path;
  for (Index j = 0; j < n; ++j) {
    if (parent[j] != no_parent) subtree_size[parent[j]] += subtree_size[j];
    if (subtree_size[j] > n / 2) path.push_back(j);
  }
  if (size_of(path) < least_path_share * n) return order;

  // How far from the top each column's subtree joins the path.
  std::vector<Index> depth(n, 0), turned;
  turned.reserve(n);
  for (Index j = n - 1, passed = 0; j >= 0; --j) {
    if (subtree_size[j] > n / 2) {
      depth[j] = passed++;
    } else if (parent[j] != no_parent) {
      depth[j] = depth[parent[j]];
    }
  }
  std::vector<Index> enters_at;
  enters_at.reserve(path.size());
  for (const Index j : path) {
    Index deepest = depth[j];
    for (const Index row : graph.row(order[j])) deepest = std::max(deepest, depth[position[row]]);
    enters_at.push_back(deepest);
  }
  for (Index j = 0; j < n; ++j) {
    if (subtree_size[j] <= n / 2) turned.push_back(order[j]);
  }
  const Sparsity by_entry = group_by_key(enters_at, size_of(path));
  for (const Index k : by_entry.column) turned.push_back(order[path[k]]);
  return turned;
}

}  // namespace thalweg

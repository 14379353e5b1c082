#pragma once

#include <string_view>
#include <vector>

#include "core/sparsity.hpp"

namespace thalweg {

inline constexpr Index no_parent = -1;

/// Up to this many entries, a column is faster in scalar code than as part of a dense front.
inline constexpr Index longest_thin_column = 12;

/// The shape of L for one pivot order. Columns are numbered in a postorder of the tree.
struct EliminationTree {
  std::string_view ordering;  ///< the method that gave the order
  std::vector<Index> order;   ///< the matrix row of each column
  std::vector<Index> parent;
  std::vector<Index> below;  ///< entries under the diagonal
  double entries = 0;
  double operations = 0;  ///< Σ below²
};

/// `graph` has both triangles of the matrix.
EliminationTree elimination_tree(const Sparsity& graph, const std::vector<Index>& order,
                                 std::string_view ordering);

/// The columns on the longest path.
Index height_of(const EliminationTree& tree);

/// Each column's parent, by the columns' places in `order`. `position` is the inverse of that.
std::vector<Index> elimination_parents(const Sparsity& graph, const std::vector<Index>& order,
                                       const std::vector<Index>& position);

/// Each node's number in a postorder of a forest whose parents have larger numbers than their children.
std::vector<Index> postorder_numbers(const std::vector<Index>& parent);

std::vector<Index> inverse_permutation(const std::vector<Index>& permutation);

}  // namespace thalweg

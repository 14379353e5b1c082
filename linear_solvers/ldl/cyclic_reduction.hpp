#pragma once

#include <vector>

#include "core/sparsity.hpp"

namespace thalweg {

/// Makes an order's tree shallow, as nested dissection would, for the price of one pass over the graph. It is
/// for trees that are long and thin, such as those of control problems.
///
/// The rows of a column of L separate its subtree from the rest. So the tree is cut at every `spacing`-th
/// depth, and the rows that cross a cut are put off: those of every second cut after the others, and so on.
std::vector<Index> reduce_cyclically(const Sparsity& graph, const std::vector<Index>& order, Index spacing);

}  // namespace thalweg

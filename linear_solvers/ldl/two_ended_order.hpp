#pragma once

#include <vector>

#include "core/sparsity.hpp"

namespace thalweg {

/// A minimum-degree order eliminates a chain, such as the stages of a control problem, from one end to the
/// other, and each column waits for the one before. This turns the second half round, so that two threads can
/// work from both ends and meet in the middle. It adds no fill, and returns any other order as it is.
std::vector<Index> eliminate_from_both_ends(const Sparsity& graph, std::vector<Index> order);

}  // namespace thalweg

#pragma once

#include "linear_solvers/factorization.hpp"
#include "linear_solvers/ldl/elimination_tree.hpp"

namespace thalweg {

/// Chooses the pivot order: minimum degree (AMD), or nested dissection (METIS) where the work that it may
/// save repays its own cost. Dense rows come last.
EliminationTree choose_ordering(const Sparsity& graph, std::span<const PivotKind> kinds, int factorizations);

}  // namespace thalweg

#pragma once

#include "linear_solvers/factorization.hpp"
#include "linear_solvers/ldl/elimination_tree.hpp"

namespace thalweg {

struct OrderingGoal {
  int factorizations = 1;           ///< that will share the order
  bool shallow = false;             ///< each level of the tree costs a round of kernel launches
  std::span<const Index> partners;  ///< as for Factorization::keep_together, or empty
};

/// Chooses the pivot order: minimum degree (AMD), or nested dissection (METIS) where the work that it may
/// save repays its own cost. Dense rows come last.
EliminationTree choose_ordering(const Sparsity& graph, std::span<const PivotKind> kinds, OrderingGoal goal);

/// Nanoseconds, roughly, for one factorization and its solves in minimum-degree order.
double predicted_factorization_time(const Sparsity& graph, std::span<const PivotKind> kinds);

}  // namespace thalweg

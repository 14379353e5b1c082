#pragma once

#include "linear_solvers/factorization.hpp"
#include "linear_solvers/ldl/elimination_tree.hpp"

namespace thalweg {

struct OrderingGoal {
  int factorizations = 1;           ///< that will share the order
  bool shallow = false;             ///< for a GPU, whose time follows the tree's height
  std::span<const Index> partners;  ///< as for Factorization::keep_together, or empty
};

/// Chooses the pivot order: minimum degree (AMD), or nested dissection (METIS) where the work that it may
/// save repays its own cost. For a shallow tree, cyclic reduction is a third choice. Dense rows come last.
EliminationTree choose_ordering(const Sparsity& graph, std::span<const PivotKind> kinds, OrderingGoal goal);

/// The quickest order to find, for estimates.
EliminationTree tree_by_minimum_degree(const Sparsity& graph);

/// Nanoseconds, roughly, for one factorization and its solves.
double predicted_time_on_a_core(const EliminationTree& tree);

}  // namespace thalweg

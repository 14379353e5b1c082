// 2 × 2 pivots for a factorization that takes its pivots one by one, in a fixed order.
//
// A variable v with no curvature and a constraint e on it make the block on the left, in which neither pivot
// will do. Adding t times e's row and column to v's gives the block on the right, in which both will:
//
//     [ 0  a ]          [ 2 t a  a ]
//     [ a  0 ]          [ a      0 ]
//
// Eliminating the two is then the same as one 2 × 2 pivot, with the same fill. The change is a congruence K'
// = TᵀK T, so it keeps the inertia, and K x = b is solved by x = T K'⁻¹ Tᵀ b. It needs no search and no new
// arithmetic in the factorization, so it serves a GPU as well.

#pragma once

#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// Passes matrices on to `inner` as they are, until it is asked to pair their pivots.
std::unique_ptr<Factorization> make_pairable(Backend& backend, std::unique_ptr<Factorization> inner);

/// For each variable, the constraint that it is paired with. Other entries are −1.
struct PivotPairs {
  std::vector<Index> all;
  /// Those that need the congruence. In the others only the constraint is weak, and needs only to come
  /// second.
  std::vector<Index> of_weak_variables;
};

/// Finds a partner for each variable or equality whose diagonal is tiny beside its other entries.
PivotPairs match_weak_pivots(const Sparsity& graph, std::span<const PivotKind> kinds,
                             std::span<const double> off_diagonal, std::span<const double> diagonal);

}  // namespace thalweg

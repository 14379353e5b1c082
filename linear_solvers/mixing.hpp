#pragma once

#include <cstdint>
#include <vector>

#include "core/sparsity.hpp"

namespace thalweg {

/// The congruence K' = TᵀK T of kkt/paired_pivots.hpp, which adds t(v) times the row and column of a
/// constraint e(v) to those of a variable v. With t(v) = 0 for a row that has no partner,
///
///     K'(v, w) = K(v, w) + t(v) K(e(v), w) + t(w) K(v, e(w)) + t(v) t(w) K(e(v), e(w)).
///
/// Constraints meet only on the diagonal, so the last term is there only for v = w.
struct Mixing {
  /// |t|. It is irrational, so that no model's round numbers make the new pivot cancel.
  static constexpr double amount = 0.6180339887498949;

  enum class Term : std::uint8_t { own, row_partner, column_partner };

  std::vector<Index> partners;    ///< for both rows of a pair, the other, which is the later for v; else −1
  std::vector<std::int8_t> sign;  ///< of t, by row

  bool is_mixed(Index row) const { return sign[row] != 0; }
  double t(Index row) const { return amount * sign[row]; }

  /// Calls visit(w, term, p) for each term of K'(v, w) with w ≠ v that comes from K's off-diagonal entry p.
  template <class Visit>
  void for_each_term(const Sparsity& graph, Index v, const Visit& visit) const {
    for (Index p = graph.start[v]; p < graph.start[v + 1]; ++p) {
      const Index column = graph.column[p], w = partners[column];
      visit(column, Term::own, p);
      if (w >= 0 && w < column && w != v) visit(w, Term::column_partner, p);
    }
    if (!is_mixed(v)) return;
    for (Index p = graph.start[partners[v]]; p < graph.start[partners[v] + 1]; ++p) {
      if (graph.column[p] != v) visit(graph.column[p], Term::row_partner, p);
    }
  }

  /// Where K' has entries. A row's columns are in no order.
  Sparsity mixed_graph(const Sparsity& graph) const;
};

}  // namespace thalweg

#pragma once

#include <span>
#include <vector>

#include "core/sparsity.hpp"

namespace thalweg {

/// Gives each output as a fixed sum of terms coefficient · w[first] · w[second] over a workspace w, whose
/// entry `unit` is 1. The chain rule, the linear terms and the quadratic terms all take this form.
struct GatherMap {
  static constexpr Index unit = 0;

  /// Frees `start` if each output has one term, as the entries of most Jacobians do.
  void drop_trivial_start();

  std::vector<Index> start{0};
  std::vector<double> coefficient;
  std::vector<Index> first;
  std::vector<Index> second;  ///< empty if every second factor is `unit`
};

/// Collects terms for the entries of a vector or a sparse matrix, in any order.
class TermList {
 public:
  void add(Index row, double coefficient, Index first, Index second = GatherMap::unit);
  void add_to_entry(Index row, Index column, double coefficient, Index first, Index second = GatherMap::unit);

  /// One output for each row, of terms given to `add`.
  GatherMap vector_map(Index rows) const;
  /// One output for each entry, of terms given to `add_to_entry`. Sets `sparsity` to those entries.
  GatherMap matrix_map(Index rows, Index columns, Sparsity& sparsity) const;

 private:
  struct Term {
    double coefficient;
    Index first, second;
  };

  GatherMap in_order(std::span<const Index> order, std::vector<Index> start) const;

  std::vector<Index> rows_, columns_;
  std::vector<Term> terms_;
  bool bilinear_ = false;
};

}  // namespace thalweg

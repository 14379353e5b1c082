#pragma once

#include "core/problem.hpp"
#include "kernels/sparse/sparse_operator.hpp"

namespace thalweg {

/// Products with the nested part of a Hessian, by a sweep through its levels in each direction. The structure
/// must outlive this.
class NestedOperator {
 public:
  NestedOperator(Backend& backend, const NestedStructure& structure, Index variables);

  /// Returns the product, which stays valid until the next call.
  const double* multiply(const HessianValues& values, const double* in);

  /// For each quantity, the sum of the magnitudes of the terms by which it follows this change of the
  /// variables.
  void sum_changes(const double* slopes, const double* in, double* out);

 private:
  void sweep_forward(const double* slopes, const double* in);

  Backend& backend_;
  const NestedStructure& structure_;
  Index n_, quantities_;
  TransposedSparsity users_;
  RowFolder slope_rows_, user_rows_;  ///< by level, and for the latter the variables first
  Mirror<Index> slope_columns_, user_columns_, user_origins_;
  SparseOperator curvature_;
  Array<Index> diagonal_;
  Vector change_, product_, work_;  ///< the variables, then the quantities
};

/// The position of each entry (i, offset + i) that ends its row, or −1.
std::vector<Index> diagonal_positions(const Sparsity& lower, Index offset = 0);

}  // namespace thalweg

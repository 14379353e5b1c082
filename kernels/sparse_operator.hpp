#pragma once

#include "core/sparsity.hpp"
#include "kernels/row_folder.hpp"

namespace thalweg {

/// Products with a sparse matrix and with its transpose. The values are the caller's, in the order of the
/// sparsity, which must outlive this.
class SparseOperator {
 public:
  SparseOperator(Backend& backend, const Sparsity& sparsity, Index columns)
      : transposed_(transpose(sparsity, columns)),
        rows_(backend, sparsity.start),
        columns_(backend, transposed_.sparsity.start),
        column_of_(backend, sparsity.column),
        row_of_(backend, transposed_.sparsity.column),
        origin_(backend, transposed_.origin) {}

  void multiply(const double* values, const double* in, double* out) {
    rows_.fold(LinearTerms{values, column_of_.data(), in}, out);
  }

  void multiply_transposed(const double* values, const double* in, double* out) {
    columns_.fold(ReorderedTerms{values, origin_.data(), row_of_.data(), in}, out);
  }

  void largest_in_rows(const double* values, double* out) { rows_.fold(Magnitudes{values}, out); }

 private:
  TransposedSparsity transposed_;
  RowFolder rows_, columns_;
  Mirror<Index> column_of_, row_of_, origin_;
};

}  // namespace thalweg

#pragma once

#include "core/sparsity.hpp"
#include "kernels/sparse/row_folder.hpp"

namespace thalweg {

/// Products with a sparse matrix, by the platform's library if it has one. The values are the caller's, in
/// the order of the sparsity, which must outlive this.
class SparseRows {
 public:
  SparseRows(Backend& backend, const Sparsity& sparsity, Index columns)
      : rows_(backend, sparsity.start),
        columns_(backend, sparsity.column),
        library_(sparsity.entries() > 0
                     ? backend.make_sparse_product(
                           {sparsity.rows(), columns, sparsity.entries(), rows_.start(), columns_.data()})
                     : nullptr) {}

  void multiply(const double* values, const double* in, double* out) {
    if (library_) return library_->multiply(values, in, out);
    rows_.fold(LinearTerms{values, columns_.data(), in}, out);
  }

  /// The largest, and the sum, of the magnitudes of the terms in each row of a product.
  void largest_in_rows(const double* values, const double* in, double* out) {
    rows_.fold(ScaledMagnitudes{values, columns_.data(), in}, out);
  }
  void sum_magnitudes(const double* values, const double* in, double* out) {
    rows_.fold(AbsoluteTerms{values, columns_.data(), in}, out);
  }

  const Index* columns() const { return columns_.data(); }

 private:
  RowFolder rows_;
  Mirror<Index> columns_;
  std::unique_ptr<SparseProduct> library_;
};

/// Adds products with the transpose. They gather too, where a library would scatter with atomics.
class SparseOperator : public SparseRows {
 public:
  SparseOperator(Backend& backend, const Sparsity& sparsity, Index columns)
      : SparseRows(backend, sparsity, columns),
        transposed_(transpose(sparsity, columns)),
        by_column_(backend, transposed_.sparsity.start),
        row_of_(backend, transposed_.sparsity.column),
        origin_(backend, transposed_.origin) {}

  void multiply_transposed(const double* values, const double* in, double* out) {
    by_column_.fold(ReorderedTerms{values, origin_.data(), row_of_.data(), in}, out);
  }

 private:
  TransposedSparsity transposed_;
  RowFolder by_column_;
  Mirror<Index> row_of_, origin_;
};

}  // namespace thalweg

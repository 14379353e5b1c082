#pragma once

#include "core/sparsity.hpp"
#include "kernels/sparse/grouping.hpp"
#include "kernels/sparse/row_folder.hpp"

namespace thalweg {

/// Products with a sparse matrix, by the platform's library if it has one and the matrix is large. The values
/// are the caller's, in the order of the sparsity, which must outlive this.
class SparseRows {
 public:
  SparseRows(Backend& backend, const Sparsity& sparsity, Index columns)
      : rows_(backend, sparsity.start),
        columns_(backend, sparsity.column),
        library_(sparsity.entries() >= least_for_library
                     ? backend.make_sparse_product(
                           {sparsity.rows(), columns, sparsity.entries(), rows_.start(), columns_.data()})
                     : nullptr) {}

  void multiply(const double* values, const double* in, double* out) {
    if (library_ && library_->multiply(values, in, out)) return;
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
  /// A call to the library cuts a recorded graph in two, which costs as much time as a smaller product.
  static constexpr Index least_for_library = 1'000'000;

  RowFolder rows_;
  Mirror<Index> columns_;
  std::unique_ptr<SparseProduct> library_;
};

/// Adds products with the transpose. They gather too, where a library would scatter with atomics.
class SparseOperator : public SparseRows {
 public:
  SparseOperator(Backend& backend, const Sparsity& sparsity, Index columns)
      : SparseRows(backend, sparsity, columns),
        transposed_(backend, sparsity.column, columns),
        by_column_(backend, transposed_.start),
        row_of_(transposed_.arrange(sparsity.entry_rows())) {}

  void multiply_transposed(const double* values, const double* in, double* out) {
    by_column_.fold(ReorderedTerms{values, transposed_.order.data(), row_of_.data(), in}, out);
  }

 private:
  Grouping transposed_;
  RowFolder by_column_;
  Array<Index> row_of_;
};

}  // namespace thalweg

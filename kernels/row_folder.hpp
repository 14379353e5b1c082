#pragma once

#include <vector>

#include "kernels/array.hpp"
#include "kernels/row_kernels.hpp"

namespace thalweg {

/// Folds the terms of each row of a compressed-row structure, on a back end.
class RowFolder {
 public:
  /// Works on the rows from `first_row` up to `end_row`. `start` must outlive this.
  RowFolder(Backend& backend, const std::vector<Index>& start, Index first_row, Index end_row);
  RowFolder(Backend& backend, const std::vector<Index>& start)
      : RowFolder(backend, start, 0, size_of(start) - 1) {}

  /// out[k] becomes the fold of row first_row + k; 0 for an empty row.
  template <class Terms>
  void fold(const Terms& terms, double* out) {
    backend_.for_each(size_of(blocks_), FoldBlocks<Terms>{terms, blocks_.data(), block_totals_.data()});
    backend_.for_each(rows_, FoldRows<Terms>{terms, start_.data() + first_row_, block_totals_.data(), out});
  }

 private:
  Backend& backend_;
  Index first_row_, rows_;
  Mirror<Index> start_;
  Array<Index> blocks_;  ///< those that lie wholly in a long row
  Vector block_totals_;
};

}  // namespace thalweg

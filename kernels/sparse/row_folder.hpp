#pragma once

#include <vector>

#include "kernels/backend/array.hpp"
#include "kernels/row_kernels.hpp"

namespace thalweg {

/// Folds the terms of each row of a compressed-row structure, on a back end.
class RowFolder {
 public:
  /// `cuts` divides the rows into parts that are folded separately: part k runs from row cuts[k] up to
  /// cuts[k + 1]. `start` must outlive this.
  RowFolder(Backend& backend, const std::vector<Index>& start, std::vector<Index> cuts);
  RowFolder(Backend& backend, const std::vector<Index>& start)
      : RowFolder(backend, start, {0, size_of(start) - 1}) {}

  /// out[i] becomes the fold of row i, for the rows of one part; 0 for an empty row.
  template <class Terms>
  void fold(const Terms& terms, double* out, Index part = 0) {
    const Index first_block = block_cuts_[part];
    backend_.for_each(block_cuts_[part + 1] - first_block,
                      FoldBlocks<Terms>{terms, blocks_.data() + first_block, block_totals_.data()});
    backend_.for_each(cuts_[part + 1] - cuts_[part],
                      FoldRows<Terms>{terms, start() + cuts_[part], block_totals_.data(), out + cuts_[part]});
  }

  const Index* start() const { return start_.data(); }

 private:
  Backend& backend_;
  Mirror<Index> start_;
  std::vector<Index> cuts_, block_cuts_;
  Array<Index> blocks_;  ///< those that lie wholly in a long row
  Vector block_totals_;
};

}  // namespace thalweg

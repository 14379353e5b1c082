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
  RowFolder(Backend& backend, const std::vector<Index>& start, const std::vector<Index>& cuts);
  RowFolder(Backend& backend, const std::vector<Index>& start)
      : RowFolder(backend, start, {0, size_of(start) - 1}) {}

  /// out[i] becomes the fold of row i, for the rows of one part; 0 for an empty row.
  template <class Terms>
  void fold(const Terms& terms, double* out, Index part = 0) {
    const Part &own = parts_[part], &next = parts_[part + 1];
    // A term has about as many bytes as the pointers that find it.
    backend_.note_work(1.0 * (next.term - own.term) * sizeof(Terms), 2.0 * (next.term - own.term));
    backend_.for_each(next.block - own.block,
                      FoldBlocks<Terms>{terms, blocks_.data() + own.block, block_totals_.data()});
    if (own.has_folded_rows) {
      backend_.for_each(next.row - own.row,
                        FoldRows<Terms>{terms, start() + own.row, block_totals_.data(), out + own.row});
    }
    backend_.for_each_team(next.stretch - own.stretch,
                           FoldStretches<Terms>{terms, stretches_.data() + own.stretch, out, totals_.data()});
    using Stored = StoredTerms<Terms::fold>;
    backend_.for_each_team(next.join - own.join,
                           FoldStretches<Stored>{{totals_.data()}, joins_.data() + own.join, out, nullptr});
  }

  const Index* start() const { return start_.data(); }

 private:
  /// Where a part begins in each list.
  struct Part {
    Index row, term, block, stretch, join;
    bool has_folded_rows;  ///< that are not left to teams
  };

  Backend& backend_;
  Mirror<Index> start_;
  std::vector<Part> parts_;
  // On cores.
  Array<Index> blocks_;  ///< those that lie wholly in a long row
  Vector block_totals_;
  // On a GPU.
  Array<Stretch> stretches_, joins_;  ///< of terms, and of the totals of a very long row's stretches
  Vector totals_;
};

}  // namespace thalweg

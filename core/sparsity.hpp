#pragma once

#include <span>
#include <vector>

#include "core/types.hpp"

namespace thalweg {

/// Where a matrix has entries, in compressed rows. Columns ascend within a row and do not repeat.
struct Sparsity {
  std::vector<Index> start{0};
  std::vector<Index> column;

  Index rows() const { return size_of(start) - 1; }
  Index entries() const { return size_of(column); }
  std::span<const Index> row(Index i) const {
    return {column.data() + start[i], column.data() + start[i + 1]};
  }

  /// Closes the row made of the columns appended since the last call.
  void end_row();

  /// The row of each entry.
  std::vector<Index> entry_rows() const;

  bool operator==(const Sparsity&) const = default;

  static Sparsity empty(Index rows) { return {std::vector<Index>(rows + 1, 0), {}}; }
};

struct TransposedSparsity {
  Sparsity sparsity;
  std::vector<Index> origin;  ///< each entry's position in the original matrix
};

TransposedSparsity transpose(const Sparsity& matrix, Index columns);

/// Sorts the positions 0, 1, ... by key, keeping their order within a key: row k of the result lists the
/// positions whose key is k.
Sparsity group_by_key(std::span<const Index> keys, Index key_count);

}  // namespace thalweg

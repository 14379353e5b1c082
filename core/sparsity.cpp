#include "core/sparsity.hpp"

#include <algorithm>
#include <numeric>

#include "core/errors.hpp"

namespace thalweg {

void Sparsity::end_row() { start.push_back(checked_index(column.size(), "matrix entries")); }

std::vector<Index> Sparsity::entry_rows() const {
  std::vector<Index> result(column.size());
  for (Index i = 0; i < rows(); ++i) std::fill(result.begin() + start[i], result.begin() + start[i + 1], i);
  return result;
}

Sparsity group_by_key(std::span<const Index> keys, Index key_count) {
  const Index count = checked_index(keys.size(), "matrix entries");
  Sparsity groups{std::vector<Index>(key_count + 1, 0), std::vector<Index>(count)};
  for (const Index key : keys) ++groups.start[key];
  std::partial_sum(groups.start.begin(), groups.start.end(), groups.start.begin());
  for (Index position = count - 1; position >= 0; --position) {
    groups.column[--groups.start[keys[position]]] = position;
  }
  return groups;
}

TransposedSparsity transpose(const Sparsity& matrix, Index columns) {
  Sparsity positions = group_by_key(matrix.column, columns);
  const std::vector<Index> rows = matrix.entry_rows();
  std::vector<Index> column(rows.size());
  for (Index p = 0; p < matrix.entries(); ++p) column[p] = rows[positions.column[p]];
  return {{std::move(positions.start), std::move(column)}, std::move(positions.column)};
}

}  // namespace thalweg

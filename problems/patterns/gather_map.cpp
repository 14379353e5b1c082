#include "problems/patterns/gather_map.hpp"

#include <algorithm>
#include <numeric>
#include <ranges>
#include <utility>

namespace thalweg {

void GatherMap::drop_trivial_start() {
  if (std::ranges::equal(start, std::views::iota(0, size_of(start)))) start = std::vector<Index>();
}

void TermList::add(Index row, double coefficient, Index first, Index second) {
  if (first == GatherMap::unit) std::swap(first, second);
  bilinear_ = bilinear_ || second != GatherMap::unit;
  rows_.push_back(row);
  terms_.push_back({coefficient, first, second});
}

void TermList::add_to_entry(Index row, Index column, double coefficient, Index first, Index second) {
  add(row, coefficient, first, second);
  columns_.push_back(column);
}

GatherMap TermList::in_order(std::span<const Index> order, std::vector<Index> start) const {
  GatherMap map{std::move(start), std::vector<double>(order.size()), std::vector<Index>(order.size()),
                std::vector<Index>(bilinear_ ? order.size() : 0)};
  for (std::size_t p = 0; p < order.size(); ++p) {
    const Term& term = terms_[order[p]];
    map.coefficient[p] = term.coefficient;
    map.first[p] = term.first;
    if (bilinear_) map.second[p] = term.second;
  }
  return map;
}

GatherMap TermList::vector_map(Index rows) const {
  Sparsity by_row = group_by_key(rows_, rows);
  return in_order(by_row.column, std::move(by_row.start));
}

GatherMap TermList::matrix_map(Index rows, Index columns, Sparsity& sparsity) const {
  // Two stable counting sorts: by column, then by row.
  const std::vector<Index> by_column = group_by_key(columns_, columns).column;
  std::vector<Index> keys(by_column.size());
  for (std::size_t p = 0; p < keys.size(); ++p) keys[p] = rows_[by_column[p]];
  Sparsity by_row = group_by_key(keys, rows);
  std::vector<Index>& order = by_row.column;
  for (Index& position : order) position = by_column[position];

  sparsity = {};
  std::vector<Index> start;
  for (Index row = 0; row < rows; ++row) {
    for (Index p = by_row.start[row]; p < by_row.start[row + 1]; ++p) {
      if (p > by_row.start[row] && columns_[order[p]] == sparsity.column.back()) continue;
      sparsity.column.push_back(columns_[order[p]]);
      start.push_back(p);
    }
    sparsity.end_row();
  }
  start.push_back(size_of(order));
  return in_order(order, std::move(start));
}

}  // namespace thalweg

#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

namespace stand_in {

/// A sparse LDLᵀ by rows, with no pivoting and no knowledge of constraints. A pivot below `epsilon` becomes
/// +epsilon, whatever its sign should be.
class PlainLdl {
 public:
  /// For a lower triangle in compressed rows. Row order[k] is eliminated k-th.
  PlainLdl(const int* start, const int* columns, std::vector<int> order)
      : order_(std::move(order)), rows_(order_.size()), parent_(order_.size(), -1) {
    std::vector<int> place(order_.size());
    for (int k = 0; k < size(); ++k) place[order_[k]] = k;
    for (int i = 0; i < size(); ++i) {
      for (int p = start[i]; p < start[i + 1]; ++p)
        rows_[std::max(place[i], place[columns[p]])].emplace_back(std::min(place[i], place[columns[p]]), p);
    }
  }

  void factorize(const double* values, double epsilon) {
    positive = negative = replaced = 0;
    columns_.resize(size());
    for (auto& column : columns_) column.clear();
    pivots_.assign(size(), 0);
    std::vector<double> row(size(), 0);
    std::vector<int> seen_by(size(), -1), pattern;
    for (int i = 0; i < size(); ++i) {
      pattern.clear();
      seen_by[i] = i;
      for (const auto& [column, source] : rows_[i]) {
        row[column] = values[source];
        for (int j = column; std::exchange(seen_by[j], i) != i; j = parent_[j]) {
          pattern.push_back(j);
          if (parent_[j] < 0) parent_[j] = i;
        }
      }
      std::ranges::sort(pattern);
      for (const int j : pattern) {
        const double entry = std::exchange(row[j], 0);
        for (const auto& [later, multiplier] : columns_[j]) row[later] -= multiplier * entry;
        row[i] -= entry * columns_[j].emplace_back(i, entry / pivots_[j]).second;
      }
      const double pivot = std::exchange(row[i], 0);
      replaced += std::abs(pivot) < epsilon ? 1 : 0;
      pivots_[i] = std::abs(pivot) < epsilon ? epsilon : pivot;
      ++(pivots_[i] > 0 ? positive : negative);
    }
  }

  void solve(const double* rhs, double* solution) const {
    std::vector<double> x(size());
    for (int j = 0; j < size(); ++j) {
      x[j] += rhs[order_[j]];
      for (const auto& [i, multiplier] : columns_[j]) x[i] -= multiplier * x[j];
    }
    for (int j = size() - 1; j >= 0; --j) {
      x[j] /= pivots_[j];
      for (const auto& [i, multiplier] : columns_[j]) x[j] -= multiplier * x[i];
      solution[order_[j]] = x[j];
    }
  }

  int positive = 0, negative = 0, replaced = 0;

 private:
  int size() const { return static_cast<int>(order_.size()); }

  std::vector<int> order_;
  std::vector<std::vector<std::pair<int, int>>> rows_;  ///< each entry's column and source
  std::vector<int> parent_;
  std::vector<std::vector<std::pair<int, double>>> columns_;  ///< of L
  std::vector<double> pivots_;
};

}  // namespace stand_in

#pragma once

#include "kernels/factor_kernels.hpp"

// The kernels of the level-scheduled LDLᵀ that work on all the fronts of one level at once. Most have an
// index for each row of each front, so that neighbouring threads touch neighbouring entries of a column.

namespace thalweg {

/// Columns eliminated in one step.
inline constexpr Index front_step = 16;

/// A supernode's panel, and to its right the update matrix for its parent.
struct Front {
  std::int64_t panel, update;
  Index first_column, width, below;
  Index first_row;  ///< in the numbering of the rows of all fronts
  Index rows;       ///< where its rows begin in the plan's lists

  THALWEG_KERNEL Index height() const { return width + below; }
  THALWEG_KERNEL std::int64_t in_panel(Index row, Index column) const {
    return panel + row + std::int64_t{column} * height();
  }
  THALWEG_KERNEL std::int64_t in_update(Index row, Index column) const {
    return update + (row - width) + std::int64_t{column - width} * below;
  }
  /// The end of the step that begins at column `first`.
  THALWEG_KERNEL Index step_end(Index first) const {
    return first + front_step < width ? first + front_step : width;
  }
};

/// The rows of the fronts, from `first` on.
struct FrontRows {
  const Front* fronts;
  const Index* front_of_row;
  Index first;

  THALWEG_KERNEL Front front(Index i) const { return fronts[front_of_row[first + i]]; }
  THALWEG_KERNEL Index row(const Front& front, Index i) const { return first + i - front.first_row; }
};

/// For each row of a front, the rows of its children that are added to it.
struct ChildRows {
  const Index* start;
  const Index* rows;
};

/// Clears a front's update matrix and adds its children's.
struct AssembleFronts {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 64;
  FrontRows rows;
  ChildRows children;
  const Index* rows_in_parent;
  double* values;
  double* updates;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i);
    const Index row = rows.row(front, i);
    for (Index column = front.width; column <= row; ++column) updates[front.in_update(row, column)] = 0;
    for (Index p = children.start[rows.first + i]; p < children.start[rows.first + i + 1]; ++p) {
      const Front child = rows.fronts[rows.front_of_row[children.rows[p]]];
      const Index child_row = children.rows[p] - child.first_row;
      for (Index k = child.width; k <= child_row; ++k) {
        const Index column = rows_in_parent[child.rows + k - child.width];
        (column < front.width ? values[front.in_panel(row, column)]
                              : updates[front.in_update(row, column)]) +=
            updates[child.in_update(child_row, k)];
      }
    }
  }
};

/// Subtracts from out[0], out[stride], ... the entries (row, first), ..., (row, first + count − 1) of L D Lᵀ
/// over the front's first `done` columns.
THALWEG_KERNEL void subtract_products(const Front& front, const double* values, Index row, Index first,
                                      Index count, Index done, double* out, Index stride) {
  double sums[front_step] = {};
  for (Index k = 0; k < done; ++k) {
    const double* column = values + front.in_panel(0, k);
    const double weight = column[row] * column[k];
    if (count == front_step) {
      for (Index c = 0; c < front_step; ++c) sums[c] += weight * column[first + c];
    } else {
      for (Index c = 0; c < front_step; ++c) sums[c] += c < count ? weight * column[first + c] : 0;
    }
  }
  for (Index c = 0; c < front_step; ++c) {
    if (c < count) out[std::int64_t{c} * stride] -= sums[c];
  }
}

/// Brings the columns of one step up to date with those before them.
struct UpdateStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 64;
  FrontRows rows;
  double* values;
  Index first;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i);
    const Index row = rows.row(front, i);
    if (row < first) return;
    const Index end = front.step_end(first) <= row ? front.step_end(first) : row + 1;
    subtract_products(front, values, row, first, end - first, first, values + front.in_panel(row, first),
                      front.height());
  }
};

/// Factorizes the diagonal block of one step, with an index for each front.
struct FactorizeStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 16;
  const Front* fronts;
  double* values;
  PivotRecords pivots;
  Index first;

  THALWEG_KERNEL void operator()(Index f) const {
    const Front front = fronts[f];
    const Index end = front.step_end(first);
    for (Index j = first; j < end; ++j) {
      double* column = values + front.in_panel(0, j);
      column[j] =
          pivots.take(front.first_column + j, column[j], [&] { return largest_under(front, j, end); });
      const double inverse = pivots.inverse[front.first_column + j];
      for (Index k = j + 1; k < end; ++k) {
        const double multiplier = column[k] * inverse;
        for (Index row = k; row < end; ++row) values[front.in_panel(row, k)] -= column[row] * multiplier;
        column[k] = multiplier;
      }
    }
  }

  /// The rows under the block are not yet up to date, so for this rare case their entries are worked out.
  THALWEG_KERNEL double largest_under(const Front& front, Index j, Index end) const {
    double largest = largest_magnitude(values + front.in_panel(j + 1, j), end - j - 1);
    for (Index row = end; row < front.height() && largest < 1; ++row) {
      double entries[front_step] = {};
      eliminate_in_row(front, values, row, first, j + 1, entries);
      largest = larger(fabs(entries[j - first]), largest);
    }
    return largest;
  }

  /// The entries of L D in one row, for the columns from `first` up to `end`.
  THALWEG_KERNEL static void eliminate_in_row(const Front& front, const double* values, Index row,
                                              Index first, Index end, double* entries) {
    for (Index j = first; j < end; ++j) {
      double entry = values[front.in_panel(row, j)];
      for (Index k = first; k < j; ++k) entry -= entries[k - first] * values[front.in_panel(j, k)];
      entries[j - first] = entry;
    }
  }
};

/// Completes the columns of one step in the rows under its diagonal block.
struct FinishStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 64;
  FrontRows rows;
  double* values;
  const double* inverse_pivots;
  Index first;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i);
    const Index row = rows.row(front, i);
    const Index end = front.step_end(first);
    if (row < end) return;
    double entries[front_step];
    FactorizeStep::eliminate_in_row(front, values, row, first, end, entries);
    for (Index j = first; j < end; ++j)
      values[front.in_panel(row, j)] = entries[j - first] * inverse_pivots[front.first_column + j];
  }
};

/// Subtracts L₂ D L₂ᵀ from the update matrices. Each row is shared among `shares` indices.
struct UpdateFronts {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 64;
  FrontRows rows;
  const double* values;
  double* updates;
  Index row_count, shares;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i % row_count);
    const Index row = rows.row(front, i % row_count);
    for (Index first = front.width + i / row_count * front_step; first <= row; first += shares * front_step) {
      const Index count = row - first < front_step ? row - first + 1 : front_step;
      subtract_products(front, values, row, first, count, front.width, updates + front.in_update(row, first),
                        front.below);
    }
  }
};

/// Gives each row of a front its entry of the right-hand side, and what its children pass up.
struct GatherFrontVectors {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 2048;
  FrontRows rows;
  ChildRows children;
  const double* x;
  double* vectors;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i);
    const Index row = rows.row(front, i);
    double value = row < front.width ? x[front.first_column + row] : 0;
    for (Index p = children.start[rows.first + i]; p < children.start[rows.first + i + 1]; ++p)
      value += vectors[children.rows[p]];
    vectors[rows.first + i] = value;
  }
};

/// The forward substitution within the diagonal block of one step, with an index for each front.
struct ForwardInStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 128;
  const Front* fronts;
  const double* values;
  double* vectors;
  Index first;

  THALWEG_KERNEL void operator()(Index f) const {
    const Front front = fronts[f];
    double* t = vectors + front.first_row;
    for (Index j = first, end = front.step_end(first); j < end; ++j) {
      for (Index row = j + 1; row < end; ++row) t[row] -= values[front.in_panel(row, j)] * t[j];
    }
  }
};

/// The forward substitution in the rows under it.
struct ForwardUnderStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 1024;
  FrontRows rows;
  const double* values;
  double* vectors;
  Index first;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i);
    const Index row = rows.row(front, i);
    const Index end = front.step_end(first);
    if (row < end) return;
    double* t = vectors + front.first_row;
    double sum = 0;
    for (Index j = first; j < end; ++j) sum += values[front.in_panel(row, j)] * t[j];
    t[row] -= sum;
  }
};

/// Gives the rows under each front's own their entries of the solution.
struct FetchSolvedRows {
  FrontRows rows;
  const Index* columns_of_rows;
  const double* x;
  double* vectors;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = rows.front(i);
    const Index row = rows.row(front, i);
    if (row >= front.width) vectors[rows.first + i] = x[columns_of_rows[front.rows + row - front.width]];
  }
};

/// The backward substitution from the rows under one step, with an index for each column of the step.
struct BackwardUnderStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 256;
  const Front* fronts;
  const double* values;
  const double* inverse_pivots;
  double* vectors;
  Index first;

  THALWEG_KERNEL void operator()(Index i) const {
    const Front front = fronts[i / front_step];
    const Index j = first + i % front_step;
    if (j >= front.width) return;
    double* t = vectors + front.first_row;
    const double* column = values + front.in_panel(0, j);
    double sum = 0;
    for (Index row = front.step_end(first); row < front.height(); ++row) sum += column[row] * t[row];
    t[j] = t[j] * inverse_pivots[front.first_column + j] - sum;
  }
};

/// The backward substitution within its diagonal block, with an index for each front.
struct BackwardInStep {
  static constexpr bool for_gpu = true;
  static constexpr Index grain = 128;
  const Front* fronts;
  const double* values;
  double* vectors;
  double* x;
  Index first;

  THALWEG_KERNEL void operator()(Index f) const {
    const Front front = fronts[f];
    double* t = vectors + front.first_row;
    for (Index end = front.step_end(first), j = end - 1; j >= first; --j) {
      for (Index row = j + 1; row < end; ++row) t[j] -= values[front.in_panel(row, j)] * t[row];
      x[front.first_column + j] = t[j];
    }
  }
};

}  // namespace thalweg

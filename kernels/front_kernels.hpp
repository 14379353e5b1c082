#pragma once

#include "kernels/factor_kernels.hpp"
#include "kernels/tiles.hpp"

// The multifrontal LDLᵀ in a fixed order. A task is one tile of a front, or in a solve one tile's rows.
// linear_solvers/device_ldl/front_plan.cpp says which task waits for which.

namespace thalweg {

struct FactorizeTiles {
  using Scratch = TileScratch;
  const Tile* tiles;
  const Front* fronts;
  ChildUpdates children;
  double* values;
  PivotRecords pivots;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& scratch) const {
    const Tile tile = tiles[task];
    const Front front = fronts[tile.front];
    const Index rows = front.rows_from(tile.row), columns = front.rows_from(tile.column);
    team.each(rows, columns, [&](Index i, Index j) {
      const Index column = tile.column + j;
      scratch.entries[j][i] = column < front.width ? values[front.in_panel(tile.row + i, column)] : 0;
    });
    children.add_to(team, tile, scratch.entries);
    subtract_products(
        team, rows, columns, fewer(tile.column, front.pivots),
        [&](Index i, Index k) { return values[front.in_panel(tile.row + i, k)]; },
        [&](Index j, Index k) {
          return values[front.in_panel(tile.column + j, k)] * values[front.in_panel(k, k)];
        },
        scratch);
    if (tile.row == tile.column) {
      eliminate_on_diagonal(team, front, tile.column, scratch);
    } else {
      eliminate_under_diagonal(team, front, tile, scratch);
    }
    store(team, front, tile, scratch.entries);
  }

  /// Rows in other tiles are not yet up to date. They count as large for a small pivot's replacement, and
  /// their own tiles say whether its column is null.
  THALWEG_KERNEL ChosenPivot pivot_of(const Front& front, Index corner, Index k,
                                      const TileEntries& entries) const {
    const Index size = front.rows_from(corner);
    return pivots.choose(front.first_column + corner + k, entries[k][k], [&] {
      const bool unknown = corner + size < front.height() && fabs(entries[k][k]) > rounding_noise;
      return unknown ? 1 : largest_magnitude(&entries[k][k + 1], size - k - 1);
    });
  }

  /// Leaves the pivots' columns as those of L D.
  template <class Team>
  THALWEG_KERNEL void eliminate_on_diagonal(const Team& team, const Front& front, Index corner,
                                            Scratch& scratch) const {
    TileEntries& a = scratch.entries;
    const Index size = front.rows_from(corner), count = front.pivots_from(corner);
    for (Index k = 0; k < count; ++k) {
      const double inverse = 1 / pivot_of(front, corner, k, a).value;
      team.each(size - k - 1, size - k - 1, [&, next = k + 1](Index i, Index j) {
        if (i >= j) a[next + j][next + i] -= a[k][next + i] * (a[k][next + j] * inverse);
      });
    }
    team.each(count, [&](Index k) {
      const ChosenPivot pivot = pivot_of(front, corner, k, a);
      pivots.record(front.first_column + corner + k, pivot);
      a[k][k] = pivot.value;
    });
  }

  template <class Team>
  THALWEG_KERNEL void eliminate_under_diagonal(const Team& team, const Front& front, const Tile& tile,
                                               Scratch& scratch) const {
    TileEntries& a = scratch.entries;
    const Index columns = front.rows_from(tile.column), count = front.pivots_from(tile.column);
    team.each(columns, count, [&](Index j, Index k) {
      scratch.operands[k][j] = values[front.in_panel(tile.column + j, tile.column + k)];
    });
    for (Index k = 0; k < count; ++k) {
      team.each(front.rows_from(tile.row), columns - k - 1, [&, next = k + 1](Index i, Index j) {
        a[next + j][i] -= a[k][i] * scratch.operands[k][next + j];
      });
    }
    team.each(count, [&](Index k) {
      PivotFate& fate = pivots.fates[front.first_column + tile.column + k];
      if (fate == PivotFate::null && largest_magnitude(a[k], front.rows_from(tile.row)) > safe_pivot)
        fate = PivotFate::replaced;
    });
  }

  template <class Team>
  THALWEG_KERNEL void store(const Team& team, const Front& front, const Tile& tile,
                            const TileEntries& entries) const {
    team.each(front.rows_from(tile.row), front.rows_from(tile.column), [&](Index i, Index j) {
      const Index row = tile.row + i, column = tile.column + j;
      if (row < column) return;
      if (column >= front.width) {
        children.updates[front.in_update(row, column)] = entries[j][i];
        return;
      }
      const bool of_l = row > column && column < front.pivots;
      values[front.in_panel(row, column)] =
          entries[j][i] * (of_l ? pivots.inverse[front.first_column + column] : 1);
    });
  }
};

/// The rows of a front from `first` on, as many as a tile has.
struct FrontPart {
  Index front, first;
};

struct SubstitutionScratch {
  TileEntries entries;
  double vector[tile_size];

  template <class Team>
  THALWEG_KERNEL void load_diagonal_tile(const Team& team, const Front& front, Index corner,
                                         const double* values) {
    team.each(front.rows_from(corner), front.pivots_from(corner),
              [&](Index i, Index k) { entries[k][i] = values[front.in_panel(corner + i, corner + k)]; });
  }
};

/// Gives each row of a front its entry of the right-hand side and what its children pass up, and substitutes
/// forwards.
struct ForwardInFronts {
  using Scratch = SubstitutionScratch;
  const FrontPart* parts;
  const Front* fronts;
  /// For each row of a front, the rows of its children that are added to it.
  const Index* child_start;
  const Index* child_rows;
  const double* values;
  const double* x;
  double* vectors;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& scratch) const {
    const Index first = parts[task].first;
    const Front front = fronts[parts[task].front];
    const Index rows = front.rows_from(first), solved = fewer(first, front.pivots);
    const Index groups = solved > 0 ? team_groups : 0;
    double* own = vectors + front.first_row;
    team.each(rows, groups, [&](Index i, Index group) {
      double sum = 0;
      for (Index k = group; k < solved; k += team_groups)
        sum += values[front.in_panel(first + i, k)] * own[k];
      scratch.entries[group][i] = sum;
    });
    team.each(rows, [&](Index i) {
      const Index row = first + i, number = front.first_row + row;
      double value = row < front.width ? x[front.first_column + row] : 0;
      for (Index p = child_start[number]; p < child_start[number + 1]; ++p) value += vectors[child_rows[p]];
      for (Index group = 0; group < groups; ++group) value -= scratch.entries[group][i];
      scratch.vector[i] = value;
    });
    scratch.load_diagonal_tile(team, front, first, values);
    for (Index k = 0; k < front.pivots_from(first); ++k) {
      team.each(rows - k - 1, [&, next = k + 1](Index i) {
        scratch.vector[next + i] -= scratch.entries[k][next + i] * scratch.vector[k];
      });
    }
    team.each(rows, [&](Index i) { own[first + i] = scratch.vector[i]; });
  }
};

/// Solves for the pivots of one tile, given the solution in all later rows.
struct BackwardInFronts {
  using Scratch = SubstitutionScratch;
  const FrontPart* parts;
  const Front* fronts;
  const Index* columns_of_rows;
  const double* values;
  const double* inverse_pivots;
  const double* vectors;
  double* x;

  template <class Team>
  THALWEG_KERNEL void operator()(const Team& team, Index task, Scratch& scratch) const {
    const Index first = parts[task].first;
    const Front front = fronts[parts[task].front];
    const Index count = front.pivots_from(first), end = first + count;
    const Index lanes = fewer(team_lanes, front.height() - end);
    team.each(lanes, count, [&](Index lane, Index k) {
      double sum = 0;
      for (Index row = end + lane; row < front.height(); row += team_lanes) {
        const Index column =
            row < front.width ? front.first_column + row : columns_of_rows[front.rows + row - front.width];
        sum += values[front.in_panel(row, first + k)] * x[column];
      }
      scratch.entries[k][lane] = sum;
    });
    team.each(count, [&](Index k) {
      double value = vectors[front.first_row + first + k] * inverse_pivots[front.first_column + first + k];
      for (Index lane = 0; lane < lanes; ++lane) value -= scratch.entries[k][lane];
      scratch.vector[k] = value;
    });
    scratch.load_diagonal_tile(team, front, first, values);
    for (Index row = count - 1; row > 0; --row)
      team.each(row, [&](Index k) { scratch.vector[k] -= scratch.entries[k][row] * scratch.vector[row]; });
    team.each(count, [&](Index k) { x[front.first_column + first + k] = scratch.vector[k]; });
  }
};

}  // namespace thalweg

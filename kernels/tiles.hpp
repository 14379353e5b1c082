#pragma once

#include "kernels/team.hpp"

// A front is cut into square tiles. A team holds one in its scratch memory while it adds what the front's
// children pass up and subtracts the products of earlier columns.

namespace thalweg {

inline constexpr Index tile_size = team_lanes;

/// A supernode's panel, and to its right the update matrix for its parent.
struct Front {
  std::int64_t panel, update;
  Index first_column, width, below;
  Index pivots;     ///< that the tile kernels take: the width, or none if a dense library takes them
  Index first_row;  ///< in the numbering of the rows of all fronts
  Index rows;       ///< where its rows begin in the plan's lists

  THALWEG_KERNEL Index height() const { return width + below; }
  THALWEG_KERNEL std::int64_t in_panel(Index row, Index column) const {
    return panel + row + std::int64_t{column} * height();
  }
  THALWEG_KERNEL std::int64_t in_update(Index row, Index column) const {
    return update + (row - width) + std::int64_t{column - width} * below;
  }
  /// The rows of the tile that begins at row `first`, and the pivots of the one that begins at that column.
  THALWEG_KERNEL Index rows_from(Index first) const { return fewer(tile_size, height() - first); }
  THALWEG_KERNEL Index pivots_from(Index first) const {
    return pivots > first ? fewer(tile_size, pivots - first) : 0;
  }
};

/// The part of a child's update matrix that falls in one tile.
struct Piece {
  std::int64_t update;
  Index stride;
  Index places;  ///< where the child's rows begin in the plan's lists
  Index first_row, rows, first_column, columns;
};

struct Tile {
  Index front;
  Index row, column;  ///< of its corner, in the front
  Index first_piece, end_piece;
};

/// By column. The padding keeps a row's entries in different banks of a GPU's shared memory.
using TileEntries = double[tile_size][tile_size + 1];

struct TileScratch {
  static constexpr Index depth = tile_size / 2;
  TileEntries entries;
  /// `depth` columns of each factor of a product, or the L of a diagonal tile.
  double operands[tile_size][tile_size];
};

struct ChildUpdates {
  const Piece* pieces;
  const Index* rows_in_parent;
  double* updates;

  /// Children overlap, so they come one after another, which also fixes the order of the sums.
  template <class Team>
  THALWEG_KERNEL void add_to(const Team& team, const Tile& tile, TileEntries& entries) const {
    for (Index p = tile.first_piece; p < tile.end_piece; ++p) {
      const Piece piece = pieces[p];
      const Index* place = rows_in_parent + piece.places;
      team.each(piece.rows, piece.columns, [&](Index i, Index j) {
        const Index row = piece.first_row + i, column = piece.first_column + j;
        if (row < column) return;
        entries[place[column] - tile.column][place[row] - tile.row] +=
            updates[piece.update + row + std::int64_t{column} * piece.stride];
      });
    }
  }
};

/// Subtracts Σ left(i, k) · right(j, k), over `count` values of k, from each entry (i, j) of the tile.
template <class Team, class Left, class Right>
THALWEG_KERNEL void subtract_products(const Team& team, Index rows, Index columns, Index count,
                                      const Left& left, const Right& right, TileScratch& scratch) {
  constexpr Index depth = TileScratch::depth, share = tile_size / team_groups;
  const Index shares = (columns + share - 1) / share;
  for (Index first = 0; first < count; first += depth) {
    const Index terms = fewer(depth, count - first);
    team.each(tile_size, terms, [&](Index i, Index k) {
      if (i < rows) scratch.operands[k][i] = left(i, first + k);
      scratch.operands[depth + k][i] = i < columns ? right(i, first + k) : 0;
    });
    team.each(rows, shares, [&](Index i, Index group) {
      double sums[share] = {};
      for (Index k = 0; k < terms; ++k) {
        const double* factors = &scratch.operands[depth + k][group * share];
        for (Index c = 0; c < share; ++c) sums[c] += scratch.operands[k][i] * factors[c];
      }
      for (Index c = 0; c < share; ++c) scratch.entries[group * share + c][i] -= sums[c];
    });
  }
}

}  // namespace thalweg

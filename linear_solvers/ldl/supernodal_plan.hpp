#pragma once

#include <array>
#include <cstdint>

#include "linear_solvers/ldl/elimination_tree.hpp"

namespace thalweg {

struct Mixing;

/// A place in the array of the factor's values.
using Position = std::uint32_t;

/// Everything about an LDLᵀ factorization that does not depend on the values. The columns of L come in two
/// parts, and so does the array of values:
///
///     [ diagonal of the thin columns | their entries | the panels of the supernodes ]
///
/// A thin column is too short for dense arithmetic to pay. It sends each update straight to a precomputed
/// position. The other columns form supernodes, which the multifrontal method eliminates afterwards.
struct SupernodalPlan {
  /// Columns that share their rows. The panel holds them by column, with the `width` own rows first.
  struct Supernode {
    Index first_column, width, below;
    Index parent;
    Position panel;
    Index rows;  ///< where its `below` entries of `rows` and `rows_in_parent` begin

    Index height() const { return width + below; }
  };

  std::vector<Index> order;  ///< the matrix row of each column

  Sparsity thin;  ///< a "row" of this is a column of L
  /// For a thin column and each pair p > q of its entries, by q: where their product is subtracted, counted
  /// from the column's first entry. Columns with the same list share it, as the stages of a chain do.
  std::vector<Position> thin_targets;
  std::vector<Index> first_target;  ///< by thin column

  std::vector<Supernode> supernodes;  ///< in postorder
  Sparsity children;
  std::vector<Index> rows;
  std::vector<Index> rows_in_parent;  ///< the same rows, as rows of the parent's panel

  /// The matrix's off-diagonal entry sources[k] goes to destinations[k].
  std::vector<Index> sources;
  std::vector<Position> destinations;
  std::vector<Position> diagonal;  ///< by column

  // Only under a Mixing.
  struct Addition {
    Index source;
    Position destination;
  };
  /// The terms from a row's partner, with a negative t and with a positive one, and then likewise from a
  /// column's. No list has a destination twice.
  std::array<std::vector<Addition>, 4> additions;
  struct MixedPair {
    Index variable, constraint;  ///< columns
    Position coupling;
    float sign;  ///< of t
  };
  std::vector<MixedPair> mixed_pairs;

  std::size_t values = 0;

  // As in the tree.
  std::string_view ordering;
  double entries = 0, operations = 0;
};

struct PlanGoal {
  bool pivoting = false;  ///< which needs every column to be in a front
  /// On a GPU. Then thin columns form only small subtrees, and each front costs a hand-over between teams.
  bool for_teams = false;
};

/// With a `mixing`, the tree is that of its mixed graph. Throws an Error if the factor has more entries than
/// a Position can number.
SupernodalPlan plan_supernodes(const Sparsity& graph, const EliminationTree& tree, PlanGoal goal = {},
                               const Mixing* mixing = nullptr);

/// Nanoseconds, roughly, that a supernode adds to a factorization and its solves.
double front_time(double width, double below);

}  // namespace thalweg

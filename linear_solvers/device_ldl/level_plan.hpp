#pragma once

#include <span>

#include "kernels/front_kernels.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// Terms to be subtracted from targets, grouped by the level at which each target is needed. Gathering them
/// by target needs no atomics, and fixes the order of every sum.
struct LevelledSums {
  std::vector<Index> cuts;  ///< the targets of level k run from cuts[k] up to cuts[k + 1]
  std::vector<Position> targets;
  std::vector<Index> start;                 ///< of each target's terms
  std::vector<Index> first, second, third;  ///< where each term's factors are
};

/// The thin columns, by their height in the elimination tree. The columns of one level are independent.
struct ThinLevels {
  Sparsity columns;  ///< a row for each level
  /// For the factorization: L[first] · L[second] · D[third]. One more level holds the targets in supernodes.
  LevelledSums updates;
  /// For the forward substitution, likewise: L[first] · x[second].
  LevelledSums substitutions;
};

/// The supernodes, by their depth in the tree, deepest first. All the children of a level's fronts are in the
/// level before it, so two alternating buffers hold every update matrix.
struct FrontLevels {
  /// A level's fronts run from `first` up to `end`. Those before `wide` share batched kernels, widest first,
  /// so that the ones with a step still to do come first. The rest go to the dense library one by one.
  struct Level {
    Index first, wide, end;
  };

  std::vector<Level> levels;
  std::vector<Front> fronts;  ///< with one more, which marks the end of the rows
  std::vector<Index> front_of_row;
  Sparsity child_rows;
  std::size_t update_values = 0;
  std::size_t largest_wide_panel = 0;  ///< width times rows below
};

ThinLevels level_thin_columns(const SupernodalPlan& plan);

/// Without a `dense_library`, no front counts as wide.
FrontLevels level_fronts(const SupernodalPlan& plan, bool dense_library);

}  // namespace thalweg

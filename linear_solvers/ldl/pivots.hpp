#pragma once

#include "kernels/pivot_rule.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// Takes the pivots of a factorization on the host, and counts those that it replaces.
struct Pivots {
  const PivotKind* kinds;  ///< by column
  double* inverse;         ///< D⁻¹, by column
  Index null_negative = 0, null_positive = 0, perturbed = 0;

  /// Chooses the pivot of `column`, given its diagonal entry and the entries under it.
  double take(Index column, double diagonal, const double* below, Index count) {
    if (std::abs(diagonal) < safe_pivot) [[unlikely]] {
      const ChosenPivot pivot =
          choose_small_pivot(diagonal, largest_magnitude(below, count), expected_sign(kinds[column]));
      diagonal = pivot.value;
      if (pivot.fate != PivotFate::kept) ++perturbed;
      if (pivot.fate == PivotFate::null) ++(diagonal > 0 ? null_positive : null_negative);
    }
    inverse[column] = 1 / diagonal;
    return diagonal;
  }

  void add_counts(const Pivots& other) {
    null_negative += other.null_negative;
    null_positive += other.null_positive;
    perturbed += other.perturbed;
  }
};

}  // namespace thalweg

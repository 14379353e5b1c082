#pragma once

#include "kernels/pivot_rule.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// Takes the pivots of a factorization on the host, and counts them by sign and by fate.
struct Pivots {
  const PivotKind* kinds;  ///< by column
  double* inverse;         ///< D⁻¹, by column
  Index most_negative;     ///< beyond this count the factorization is abandoned
  Index negative = 0, null_negative = 0, null_positive = 0, perturbed = 0;

  bool too_many_negative() const { return negative - null_negative > most_negative; }

  /// Chooses the pivot of `column`, given its diagonal entry and the entries under it.
  double take(Index column, double diagonal, const double* below, Index count) {
    if (std::abs(diagonal) < safe_pivot) [[unlikely]] {
      const ChosenPivot pivot =
          choose_small_pivot(diagonal, largest_magnitude(below, count), expected_sign(kinds[column]));
      diagonal = pivot.value;
      if (pivot.fate != PivotFate::kept) ++perturbed;
      if (pivot.fate == PivotFate::null) ++(diagonal > 0 ? null_positive : null_negative);
    }
    negative += diagonal < 0 ? 1 : 0;
    inverse[column] = 1 / diagonal;
    return diagonal;
  }

  void add_counts(const Pivots& other) {
    negative += other.negative;
    null_negative += other.null_negative;
    null_positive += other.null_positive;
    perturbed += other.perturbed;
  }
};

}  // namespace thalweg

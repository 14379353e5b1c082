#pragma once

#include "kernels/pivot_rule.hpp"
#include "linear_solvers/factorization.hpp"

namespace thalweg {

/// Takes the pivots of a factorization on the host, and counts them by sign and by fate.
struct Pivots {
  const PivotKind* kinds;    ///< by column
  double* inverse;           ///< D⁻¹, by column
  double* inverse_coupling;  ///< its entry beside the diagonal, at the first column of a 2 × 2 pivot
  Index most_negative;       ///< beyond this count the factorization is abandoned
  Index negative = 0, null_negative = 0, null_positive = 0, perturbed = 0;
  Index undefined = 0;  ///< NaN or infinite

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
    return take_as_it_is(column, diagonal);
  }

  double take_as_it_is(Index column, double diagonal) {
    negative += diagonal < 0 ? 1 : 0;
    undefined += std::isfinite(diagonal) ? 0 : 1;
    inverse[column] = 1 / diagonal;
    return diagonal;
  }

  /// A symmetric 2 × 2 matrix.
  struct Pair {
    double first, coupling, second;
  };

  /// Takes a 2 × 2 pivot, and returns its inverse. A negative determinant means one eigenvalue of each sign.
  Pair take_pair(Index first_column, Index second_column, const Pair& pivot) {
    const double determinant = pivot.first * pivot.second - pivot.coupling * pivot.coupling;
    negative += determinant < 0 ? 1 : (pivot.first < 0 ? 2 : 0);
    undefined += std::isfinite(determinant) ? 0 : 1;
    const Pair inverted{pivot.second / determinant, -pivot.coupling / determinant, pivot.first / determinant};
    inverse[first_column] = inverted.first;
    inverse[second_column] = inverted.second;
    inverse_coupling[first_column] = inverted.coupling;
    inverse_coupling[second_column] = 0;
    return inverted;
  }

  void add_counts(const Pivots& other) {
    negative += other.negative;
    null_negative += other.null_negative;
    null_positive += other.null_positive;
    perturbed += other.perturbed;
    undefined += other.undefined;
  }
};

}  // namespace thalweg

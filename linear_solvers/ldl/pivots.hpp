#pragma once

#include <algorithm>
#include <cmath>

#include "linear_solvers/factorization.hpp"
#include "core/tune.hpp"

namespace thalweg {

/// The pivots of a fixed-order factorization. One that would make the factors grow is replaced, which
/// perturbs the matrix by little enough for refinement to undo.
struct Pivots {
  const PivotKind* kinds;  ///< by column
  double* inverse;         ///< D⁻¹, by column
  Index null_negative = 0, null_positive = 0, perturbed = 0;

  /// Chooses the pivot of `column`, given its diagonal entry and the entries under it.
  double take(Index column, double diagonal, const double* below, Index count) {
    if (!(std::abs(diagonal) >= safe_size)) [[unlikely]] diagonal = checked(column, diagonal, below, count);
    inverse[column] = 1 / diagonal;
    return diagonal;
  }

  void add_counts(const Pivots& other) {
    null_negative += other.null_negative;
    null_positive += other.null_positive;
    perturbed += other.perturbed;
  }

  // Replacing by ε errs by ε, and the growth 1/ε that follows errs by 1e-16/ε. The balance lies below 1e-8,
  // because the second error is rarely reached.
  double safe_size = TUNE(safe, 1e-10);
  double rounding_noise = TUNE(noise, 1e-15);

  double checked(Index column, double diagonal, const double* below, Index count) {
    if (std::isnan(diagonal)) return diagonal;
    double largest = 0;
    for (Index k = 0; k < count; ++k) largest = std::max(largest, std::abs(below[k]));
    largest = std::min(largest, 1.0);
    const bool noise = std::abs(diagonal) <= rounding_noise;
    const double least = noise ? safe_size : safe_size * largest * largest;
    if (std::abs(diagonal) >= least) return diagonal;
    const bool positive = kinds[column] == PivotKind::positive;
    ++perturbed;
    if (noise && largest <= safe_size) ++(positive ? null_positive : null_negative);
    return positive ? least : -least;
  }
};

}  // namespace thalweg

#pragma once

#include "kernels/kernel.hpp"

// What a fixed-order factorization does with a pivot that would make its factors grow: it replaces it, which
// perturbs the equilibrated matrix by little enough for refinement to undo.

namespace thalweg {

/// Replacing a pivot by ε errs by ε, and the growth 1/ε that follows errs by 1e-16/ε. The best ε lies below
/// 1e-8, because the second error is rarely reached.
inline constexpr double safe_pivot = 1e-10;
inline constexpr double rounding_noise = 1e-15;

enum class PivotFate : std::uint8_t {
  kept,
  replaced,
  null,  ///< replaced, in a column that is all rounding noise: a zero eigenvalue
};

struct ChosenPivot {
  double value;
  PivotFate fate;
};

THALWEG_KERNEL double largest_magnitude(const double* values, Index count) {
  double largest = 0;
  for (Index k = 0; k < count; ++k) largest = larger(fabs(values[k]), largest);
  return largest;
}

/// For a diagonal entry below safe_pivot. `largest` is the largest magnitude under it, and `sign` the one
/// expected of it.
THALWEG_KERNEL ChosenPivot choose_small_pivot(double diagonal, double largest, double sign) {
  const double growth = smaller(largest, 1);
  const bool noise = fabs(diagonal) <= rounding_noise;
  const double least = noise ? safe_pivot : safe_pivot * growth * growth;
  if (fabs(diagonal) >= least) return {diagonal, PivotFate::kept};
  return {sign * least, noise && largest <= safe_pivot ? PivotFate::null : PivotFate::replaced};
}

}  // namespace thalweg

#pragma once

#include "kernels/kernel.hpp"

// What a factorization does with a pivot that would make its factors grow. A fixed order replaces it, which
// perturbs the equilibrated matrix by little enough for refinement to undo. Threshold pivoting passes it
// over.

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

/// A choice within the front costs little and a delay much, so the first search is this strict.
inline constexpr double strict_threshold = 0.01;
/// A pivot that passes is as accurate as its column, however small, as in a Jacobian that is nearly
/// dependent. Only below this does it count as zero.
inline constexpr double negligible_pivot = 1e-30;

/// Whether no entry of its column of L would exceed 1 / u. A negligible column passes, as a zero eigenvalue.
THALWEG_KERNEL bool passes_as_single(double diagonal, double largest, double u) {
  return fabs(diagonal) > negligible_pivot ? fabs(diagonal) >= u * largest : largest <= negligible_pivot;
}

/// A determinant that comes from cancellation would have no digits to rely on.
THALWEG_KERNEL bool has_sound_determinant(double first, double coupling, double second) {
  return fabs(first * second - coupling * coupling) >= 0.5 * coupling * coupling;
}

/// The same for a 2 × 2 pivot, given the largest magnitude in the rest of each column. The columns of L are
/// the matrix's times D⁻¹, which bounds them.
THALWEG_KERNEL bool passes_as_pair(double first, double coupling, double second, double of_first,
                                   double of_second, double u) {
  const double growth = larger(fabs(second) * of_first + fabs(coupling) * of_second,
                               fabs(coupling) * of_first + fabs(first) * of_second);
  return has_sound_determinant(first, coupling, second) &&
         u * growth <= fabs(first * second - coupling * coupling);
}

}  // namespace thalweg

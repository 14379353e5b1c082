#pragma once

#include "kernels/barrier_kernels.hpp"

namespace thalweg {

/// A factor that brings a function with derivatives of this size into a moderate range. It is a power of
/// two, so scaling and unscaling are exact.
THALWEG_KERNEL double scale_for(double size) {
  constexpr double largest = 100, smallest = 1e-4, extreme = 1e10;
  if (!(size > 0 && size < infinity) || (size >= smallest && size <= largest)) return 1;
  return exp2(round(log2(clamped(size > largest ? largest / size : 1 / size, 1 / extreme, extreme))));
}

/// `scale` comes in as the largest entry of each Jacobian row. Counts the rows that are scaled.
struct ChooseRowScales {
  struct Result {
    using folds = Folds<Fold::sum>;
    double scaled;
  };
  double* scale;
  Box box;
  const double* c;

  THALWEG_KERNEL Result operator()(Index i) const {
    // A small gradient is no sign of small units where the constraint is far from its bounds.
    const double distance = smaller(fabs(c[i] - box.lower[i]), fabs(c[i] - box.upper[i]));
    const double size = scale[i];
    scale[i] = scale_for(size > 0 ? larger(size, smaller(distance, 1)) : 0);
    return {scale[i] != 1 ? 1.0 : 0.0};
  }
};

/// The bounds of the slacks: those of the constraints, scaled, and for an inequality widened by a relative
/// `relaxation` so that the feasible set has an interior.
struct SlackBounds {
  double* lower;
  double* upper;
  Box box;
  const double* scale;
  double relaxation;

  THALWEG_KERNEL void operator()(Index i) const {
    const double low = box.lower[i], high = box.upper[i];
    const double widen = relaxation * smaller(1, 1 / scale[i]);
    lower[i] = scale[i] * (low == high ? low : low - widen * clamped(fabs(low), 1, infinite_bound));
    upper[i] = scale[i] * (low == high ? high : high + widen * clamped(fabs(high), 1, infinite_bound));
  }
};

}  // namespace thalweg

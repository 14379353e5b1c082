#pragma once

#include "kernels/barrier_kernels.hpp"

namespace thalweg {

/// The dual residual and the complementarity products of the barrier problem.
struct KktResiduals {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::max, Fold::max, Fold::min>;
    double dual_sum, dual_squares, product_sum, multiplier_sum;
    double dual, largest_product, smallest_product;
  };
  Box box;
  const double* v;
  const double* zl;
  const double* zu;
  const double* lagrangian_gradient;

  THALWEG_KERNEL Result operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    const double residual = lagrangian_gradient[i] - zl[i] + zu[i];
    const double dual = box.lower[i] != box.upper[i] ? residual : 0;
    const double low = zl[i] * gap.lower;
    const double high = zu[i] * gap.upper;
    return {fabs(dual),
            dual * dual,
            low + high,
            zl[i] + zu[i],
            fabs(dual),
            larger(low, high),
            smaller(gap.has_lower != 0 ? low : infinity, gap.has_upper != 0 ? high : infinity)};
  }
};

/// The two figures of the solved test (docs/methods.md), before stationarity is divided by its scale.
struct SolvedTestResult {
  using folds = Folds<Fold::sum, Fold::max, Fold::max>;
  double undefined;  ///< NaN if any value or multiplier is not finite, else 0
  double violation, stationarity;

  THALWEG_KERNEL static SolvedTestResult of(double value, double lower, double upper, double multiplier) {
    const double below = lower - value;
    const double above = value - upper;
    const double passed = below > 0 ? lower : upper;
    const double excess = larger(larger(below, above), 0);
    const double gap = clamped(multiplier > 0 ? -above : -below, 0, 1);
    return {0 * value + 0 * multiplier, excess / larger(1, fabs(passed)),
            lower != upper ? fabs(multiplier) * gap : 0};
  }
};

/// The solved test on the variables, whose multipliers are factor · lagrangian_gradient.
struct TestVariables {
  using Result = SolvedTestResult;
  Box box;
  const double* x;
  const double* lagrangian_gradient;
  double factor;

  THALWEG_KERNEL Result operator()(Index j) const {
    return Result::of(x[j], box.lower[j], box.upper[j], factor * lagrangian_gradient[j]);
  }
};

/// The solved test on constraints or variables that are scaled. The box is the model's; c and y are not.
struct TestScaled {
  using Result = SolvedTestResult;
  Box box;
  const double* c;
  const double* y;
  const double* scale;
  double factor;

  THALWEG_KERNEL Result operator()(Index i) const {
    return Result::of(c[i] / scale[i], box.lower[i], box.upper[i], factor * y[i] * scale[i]);
  }
};

/// By how much each constraint passes its bounds, with sign: the gradient of half the squared violation.
struct Excess {
  using Result = Norms::Result;
  double* out;
  Box box;
  const double* c;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double excess = c[i] - clamped(c[i], box.lower[i], box.upper[i]);
    out[i] = excess;
    return Norms::of(excess);
  }
};

/// How far a linear function with this gradient falls if each variable moves by its own size, or by 1 if that
/// is more, within its bounds.
struct LinearFall {
  using Result = Dot::Result;
  Box box;
  const double* x;
  const double* gradient;
  THALWEG_KERNEL Result operator()(Index j) const {
    const double room = gradient[j] > 0 ? x[j] - box.lower[j] : box.upper[j] - x[j];
    return {fabs(gradient[j]) * clamped(room, 0, larger(1, fabs(x[j])))};
  }
};

/// The largest finite magnitude.
struct LargestFinite {
  struct Result {
    using folds = Folds<Fold::max>;
    double value;
  };
  const double* x;

  THALWEG_KERNEL Result operator()(Index i) const { return {fabs(x[i]) < infinity ? fabs(x[i]) : 0}; }
};

}  // namespace thalweg

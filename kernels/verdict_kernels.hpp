#pragma once

#include "kernels/barrier_kernels.hpp"

// The figures of the solved test (docs/verdicts.md), and of the test for a stationary point of the violation.
// Arrays are those of the standard form: `scale` is a component's value over the model's, and `unit` its
// natural size. Multipliers and sums still carry the objective's scale.

namespace thalweg {

/// What rounding can leave of a sum, as a share of the size of its terms.
inline constexpr double rounding_share = 4 * machine_epsilon;

/// A quantity that rounding can explain counts as zero.
THALWEG_KERNEL double above_rounding(double value, double terms) {
  return value > rounding_share * terms ? value : 0;
}

/// The distance to the bound that a multiplier points at: the upper one if it is positive.
THALWEG_KERNEL double room_towards(double multiplier, double value, double lower, double upper) {
  return larger(multiplier > 0 ? upper - value : value - lower, 0);
}

struct TestVariables {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::max, Fold::max, Fold::max>;
    double undefined;  ///< NaN if any value or multiplier is not finite, else 0
    double terms;      ///< of the objective: Σ |g x|
    double stationarity;
    double largest, growth;  ///< of |x|, and of |x| / unit
  };
  Box box;
  const double* x;
  const double* gradient;
  const double* lagrangian_gradient;
  const double* scale;
  const double* unit;

  THALWEG_KERNEL Result operator()(Index j) const {
    const double value = x[j], z = -lagrangian_gradient[j], low = box.lower[j], high = box.upper[j];
    const double movable = low != high ? 1 : 0;
    return {0 * value + 0 * z, movable * fabs(gradient[j] * value),
            movable * fabs(z) * smaller(room_towards(z, value, low, high), scale[j]), fabs(value),
            fabs(value) / unit[j]};
  }
};

struct TestRows {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::sum, Fold::max, Fold::max, Fold::max, Fold::max,
                        Fold::max, Fold::max>;
    double undefined;
    double cost;   ///< Σ |y| · how far the row is from its slack or its bounds
    double terms;  ///< Σ |y| · the size of the row's terms
    double violation, stationarity;
    double violation_above_rounding, stationarity_above_rounding;
    double relative_violation;
    double plain_violation;  ///< above rounding, in the model's units
  };
  Box model_box;
  const double* c;
  const double* residual;
  const double* y;
  const double* linear_terms;  ///< Σ |J x|
  const double* scale;
  const double* unit;
  double least_share;  ///< of its unit, for the size of a row whose terms all vanish

  THALWEG_KERNEL Result operator()(Index i) const {
    const double value = c[i], factor = scale[i], multiplier = fabs(y[i]);
    const double low = factor * model_box.lower[i], high = factor * model_box.upper[i];
    const double excess = larger(larger(low - value, value - high), 0);
    const double passed = excess > 0 ? fabs(value < low ? low : high) : 0;
    const double terms = linear_terms[i] + fabs(value);
    const double room = low != high ? room_towards(y[i], value, low, high) : 0;
    // Terms that have grown until they swallow the bound, or the row's unit, excuse nothing.
    const bool legible = excess <= least_share * (passed > 0 ? passed : unit[i]);
    const double per_bound = 1 / larger(factor, passed);
    return {0 * value + 0 * multiplier,
            multiplier * larger(excess, fabs(residual[i])),
            multiplier * terms,
            excess * per_bound,
            multiplier * smaller(room, factor),
            (legible ? above_rounding(excess, terms) : excess) * per_bound,
            multiplier * smaller(above_rounding(room, terms), factor),
            excess / larger(terms, least_share * unit[i]),
            above_rounding(excess, terms) / factor};
  }
};

/// out = −(∇L − zl + zu), or 0 for a fixed component.
struct DualResidual {
  double* out;
  Box box;
  const double* zl;
  const double* zu;
  const double* lagrangian_gradient;

  THALWEG_KERNEL void operator()(Index i) const {
    const double residual = zl[i] - zu[i] - lagrangian_gradient[i];
    out[i] = box.lower[i] != box.upper[i] ? residual : 0;
  }
};

/// Each component of ∇L − zl + zu against the size of its own terms, or, where those vanish, against the
/// slope that changes the objective by `typical_change` over the component's own size.
struct TestBalance {
  struct Result {
    using folds = Folds<Fold::max, Fold::max>;
    double imbalance;
    double stationarity_above_rounding;
  };
  Box box;
  const double* v;
  const double* zl;
  const double* zu;
  const double* gradient;
  const double* lagrangian_gradient;
  const double* other_terms;  ///< |H| |x| + |J|ᵀ |y|
  const double* scale;
  const double* unit;
  double typical_change;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double value = v[i], z = -lagrangian_gradient[i], low = box.lower[i], high = box.upper[i];
    const double movable = low != high ? 1 : 0;
    const double terms = other_terms[i] + fabs(gradient[i]) + fabs(z);
    const double least_slope = typical_change / larger(fabs(value), unit[i]);
    const double room = above_rounding(room_towards(z, value, low, high), fabs(value));
    // A bound that is close enough can bear the whole slope, whatever its multiplier is now.
    const double if_borne = fabs(z) * smaller(room, 1e100) / typical_change;
    return {movable * smaller(fabs(zu[i] - zl[i] - z) / larger(terms, least_slope), if_borne),
            movable * above_rounding(fabs(z), terms) * smaller(room, scale[i])};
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

/// How far a linear function with this gradient falls as the variables move within their bounds, each by its
/// own size, or by its unit if that is more.
struct ViolationSlopes {
  struct Result {
    using folds = Folds<Fold::sum, Fold::max>;
    double total, largest;  ///< if all move, and if one does
  };
  Box box;
  const double* x;
  const double* gradient;
  const double* unit;

  THALWEG_KERNEL Result operator()(Index j) const {
    const double slope = gradient[j];
    const double room = room_towards(-slope, x[j], box.lower[j], box.upper[j]);
    const double fall = fabs(slope) * smaller(room, larger(unit[j], fabs(x[j])));
    return {fall, fall};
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

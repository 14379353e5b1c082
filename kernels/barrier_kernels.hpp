#pragma once

#include "kernels/vector_kernels.hpp"

// The log barrier on lower ≤ v ≤ upper, with multipliers zl and zu that are zero where there is no bound.

namespace thalweg {

/// The barrier of a variable with one bound falls without limit as the variable leaves that bound. A linear
/// term with this slope, times μ, stops the drift (Wächter and Biegler, 2006, section 3.7).
inline constexpr double damping_slope = 1e-5;

/// A component's distances to its bounds; 1 where it has none. A fixed component has none.
struct Gaps {
  double lower, upper;
  double has_lower, has_upper;  ///< 1 or 0
  double damping;               ///< the slope of the linear term, over μ
};

struct Box {
  const double* lower;
  const double* upper;
  double damping = damping_slope;

  THALWEG_KERNEL Gaps gaps(Index i, double value) const {
    const double low = lower[i];
    const double high = upper[i];
    const double movable = low != high ? 1 : 0;
    const double has_lower = low > -infinity ? movable : 0;
    const double has_upper = high < infinity ? movable : 0;
    // A gap too small to represent beside its bound counts as one rounding unit.
    const double below = larger(value - low, 1e-16 * fabs(low) + 1e-100);
    const double above = larger(high - value, 1e-16 * fabs(high) + 1e-100);
    return {has_lower != 0 ? below : 1, has_upper != 0 ? above : 1, has_lower, has_upper,
            damping * (has_lower - has_upper)};
  }
};

/// What a step aims each complementarity product at: μ, less `weight` times the product of a predictor's
/// own steps (Mehrotra, 1992).
struct Centering {
  struct Targets {
    double lower, upper;
  };
  const double* predictor;
  double mu, weight;

  THALWEG_KERNEL Targets targets(Index i, const Gaps& gap, double zl, double zu) const {
    const double step = predictor[i];
    return {gap.has_lower * mu + weight * step * zl * (1 + step * (1 / gap.lower)),
            gap.has_upper * mu - weight * step * zu * (1 - step * (1 / gap.upper))};
  }
};

/// Σ = zl / (v − lower) + zu / (upper − v)
struct BarrierDiagonal {
  double* out;
  Box box;
  const double* v;
  const double* zl;
  const double* zu;

  THALWEG_KERNEL void operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    out[i] = zl[i] / gap.lower + zu[i] / gap.upper;
  }
};

/// Minus the gradient of the barrier problem's Lagrangian.
struct NewtonRhs {
  double* out;
  Box box;
  Centering centering;
  const double* v;
  const double* zl;
  const double* zu;
  const double* lagrangian_gradient;

  THALWEG_KERNEL void operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    const Centering::Targets target = centering.targets(i, gap, zl[i], zu[i]);
    out[i] = target.lower * (1 / gap.lower) - target.upper * (1 / gap.upper) - centering.mu * gap.damping -
             lagrangian_gradient[i];
  }
};

/// −g + δ y, where δ applies only to the rows that can have a residual.
struct ConstraintRhs {
  double* out;
  const double* residual;
  const double* y;
  const double* has_residual;
  double delta;

  THALWEG_KERNEL void operator()(Index i) const { out[i] = delta * has_residual[i] * y[i] - residual[i]; }
};

/// Completes a step with those of zl and zu, and finds how far it may go.
struct StepToBoundary {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::max, Fold::max, Fold::max>;
    double slope;  ///< of the barrier function
    /// The sum of the complementarity products changes by αv · by_primal + αz · by_dual + αv αz · by_both.
    double by_primal, by_dual, by_both;
    double primal_rate, dual_rate;  ///< the reciprocals of the step lengths that reach a bound
    double relative_size;
  };
  double* dzl;
  double* dzu;
  Box box;
  Centering centering;
  const double* v;
  const double* zl;
  const double* zu;
  const double* gradient;
  const double* dv;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double value = v[i], step = dv[i], low = zl[i], high = zu[i], slope = gradient[i];
    const Gaps gap = box.gaps(i, value);
    const Centering::Targets target = centering.targets(i, gap, low, high);
    const double per_lower = gap.has_lower * (1 / gap.lower);
    const double per_upper = gap.has_upper * (1 / gap.upper);
    const double low_step = (target.lower - low * step) * per_lower - low;
    const double high_step = (target.upper + high * step) * per_upper - high;
    // A step that passes a bound only by rounding is not to block the others.
    const double noise = 4 * machine_epsilon * fabs(value);
    dzl[i] = low_step;
    dzu[i] = high_step;
    return {step != 0 ? (slope + centering.mu * (per_upper - per_lower + gap.damping)) * step : 0,
            (low - high) * step,
            gap.lower * low_step + gap.upper * high_step,
            (low_step - high_step) * step,
            larger(gap.has_lower * -step / (gap.lower + noise), gap.has_upper * step / (gap.upper + noise)),
            larger(-low_step / larger(low, 1e-300), -high_step / larger(high, 1e-300)),
            fabs(step) / (1 + fabs(value))};
  }
};

/// out = v + alpha · dv, kept within the bounds against rounding.
struct Advance {
  double* out;
  Box box;
  const double* v;
  const double* dv;
  double alpha;

  THALWEG_KERNEL void operator()(Index i) const {
    out[i] = clamped(v[i] + alpha * dv[i], box.lower[i], box.upper[i]);
  }
};

/// The same, but each component goes at most this fraction of the way to its bound.
struct AdvanceClipped {
  double* out;
  Box box;
  const double* v;
  const double* dv;
  double alpha, fraction;

  THALWEG_KERNEL void operator()(Index i) const {
    const double value = v[i], low = box.lower[i], high = box.upper[i];
    out[i] = clamped(value + clamped(alpha * dv[i], fraction * (low - value), fraction * (high - value)), low,
                     high);
  }
};

/// The barrier function is f + μ times this sum.
struct BarrierTerms {
  struct Result {
    using folds = Folds<Fold::sum>;
    double value;
  };
  Box box;
  const double* v;

  THALWEG_KERNEL Result operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    return {gap.damping * (gap.has_lower * gap.lower - gap.has_upper * gap.upper) -
            log(gap.lower * gap.upper)};
  }
};

/// Scales c in place and forms c − s. With `reset_slacks`, a slack with one bound first moves to c if that
/// is further from the bound, which lowers both the barrier and the residual. The slack of a row without
/// `has_residual` always follows c, and the result is undefined if that leaves its bounds.
struct ConstraintResidual {
  using Result = Norms::Result;
  double* residual;
  double* c;
  double* s;
  Box box;
  const double* scale;
  const double* has_residual;
  double reset_slacks;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double value = c[i] * scale[i];
    const double slack = s[i];
    const double low = box.lower[i], high = box.upper[i];
    const double inwards = (high == infinity ? 1.0 : 0.0) - (low == -infinity ? 1.0 : 0.0);
    const double reset = reset_slacks * inwards * (value - slack) > 0 ? value : slack;
    const double tied = smaller(value - low, high - value) > 0 ? value : not_a_number;
    const double moved = has_residual[i] != 0 ? reset : tied;
    c[i] = value;
    s[i] = moved;
    residual[i] = value - moved;
    return Norms::of(value - moved);
  }
};

/// The range of a bound's multiplier z after a step: its product with the gap lies between `low` and `high`,
/// except that z may always fall to most_kept · z and rise to least_allowed · z.
struct ProductLimits {
  double low, high;
  double most_kept = 1e100, least_allowed = 0;

  /// A product outside the range may stay where it is.
  static ProductLimits box(double low, double high) { return {low, high, 1, 1}; }

  THALWEG_KERNEL double apply(double z, double stepped, double per_gap) const {
    return clamped(stepped, smaller(low * per_gap, most_kept * z), larger(high * per_gap, least_allowed * z));
  }
};

struct UpdateBoundMultipliers {
  double* zl;
  double* zu;
  Box box;
  const double* v;
  const double* dzl;
  const double* dzu;
  double alpha;
  ProductLimits limits;

  THALWEG_KERNEL void operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    zl[i] = limits.apply(zl[i], zl[i] + alpha * dzl[i], gap.has_lower / gap.lower);
    zu[i] = limits.apply(zu[i], zu[i] + alpha * dzu[i], gap.has_upper / gap.upper);
  }
};

/// Sets each bound's multiplier to mu / gap, at most `largest`.
struct CenterBoundMultipliers {
  double* zl;
  double* zu;
  Box box;
  const double* v;
  double mu, largest;

  THALWEG_KERNEL void operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    zl[i] = gap.has_lower * smaller(mu / gap.lower, largest);
    zu[i] = gap.has_upper * smaller(mu / gap.upper, largest);
  }
};

/// Raises the multiplier of the bound that the Lagrangian's gradient presses on until it bears that gradient.
struct RaiseBoundMultipliers {
  double* zl;
  double* zu;
  Box box;
  const double* v;
  const double* gradient;

  THALWEG_KERNEL void operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    zl[i] = gap.has_lower * larger(zl[i], gradient[i]);
    zu[i] = gap.has_upper * larger(zu[i], -gradient[i]);
  }
};

/// Moves a value inside its bounds by `push` times their size, or times their distance if that is less.
/// Counts the values moved.
struct PushInside {
  struct Result {
    using folds = Folds<Fold::sum>;
    double moved;
  };
  double* v;
  Box box;
  double push;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double low = box.lower[i], high = box.upper[i], value = v[i];
    const double least = low > -infinity ? low + push * smaller(larger(1, fabs(low)), high - low) : low;
    const double most = high < infinity ? high - push * smaller(larger(1, fabs(high)), high - low) : high;
    const double inside = clamped(value, least, most);
    v[i] = inside;
    return {inside != value ? 1.0 : 0.0};
  }
};

}  // namespace thalweg

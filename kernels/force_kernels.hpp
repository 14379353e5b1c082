#pragma once

#include "kernels/barrier_kernels.hpp"

// The forces of algorithms/methods/auto/holding_back.cpp. A positive one pushes away from a lower bound.

namespace thalweg {

/// How far a step is from where the forces are to hold it.
struct Overshoot {
  Box box;
  const double* v;
  const double* dv;
  const double* forces;
  double reach;  ///< the step may be this many times a component's gap

  /// Zero for a component that is within reach and has no force on it.
  THALWEG_KERNEL double operator()(Index i) const {
    constexpr double margin = 1.1;
    const Gaps gap = box.gaps(i, v[i]);
    const double step = dv[i], force = forces[i];
    const double lowest = -reach * gap.lower, highest = reach * gap.upper;
    const double by_lower = (force > 0 || step < margin * lowest) ? gap.has_lower * (lowest - step) : 0;
    const double by_upper = (force < 0 || step > margin * highest) ? gap.has_upper * (highest - step) : 0;
    return by_lower + by_upper;
  }
};

/// Σ stiffness · overshoot², where a component's stiffness is its barrier's plus the shift.
struct WeighOvershoots {
  struct Result {
    using folds = Folds<Fold::sum>;
    double value;
  };
  Overshoot overshoot;
  const double* barrier;
  double shift;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double excess = overshoot(i);
    return {(barrier[i] + shift) * excess * excess};
  }
};

/// The next conjugate direction of the forces. Sums its product with the overshoots.
struct TurnForces {
  using Result = WeighOvershoots::Result;
  double* direction;
  Overshoot overshoot;
  const double* barrier;
  double shift, kept;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double excess = overshoot(i);
    const double turned = excess != 0 ? (barrier[i] + shift) * excess + kept * direction[i] : 0;
    direction[i] = turned;
    return {turned * excess};
  }
};

/// Moves the forces along their direction, and the step by its response. Measures the new step.
struct ApplyForces {
  struct Result {
    using folds = Folds<Fold::sum, Fold::max>;
    double slope, primal_rate;
  };
  double* forces;
  double* dv;
  const double* direction;
  const double* response;
  double length;
  Box box;
  const double* v;
  const double* gradient;
  double mu;

  THALWEG_KERNEL Result operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    const double per_lower = gap.has_lower * (1 / gap.lower), per_upper = gap.has_upper * (1 / gap.upper);
    const double step = dv[i] + length * response[i];
    forces[i] += length * direction[i];
    dv[i] = step;
    return {step != 0 ? (gradient[i] + mu * (per_upper - per_lower + gap.damping)) * step : 0,
            larger(-step * per_lower, step * per_upper)};
  }
};

/// Adds each force to the step of its bound's multiplier, and finds how far these steps may go.
struct ChargeForcesToBounds {
  struct Result {
    using folds = Folds<Fold::max>;
    double dual_rate;
  };
  double* dzl;
  double* dzu;
  const double* forces;
  const double* zl;
  const double* zu;

  THALWEG_KERNEL Result operator()(Index i) const {
    const double low_step = dzl[i] + (zl[i] > 0 ? larger(forces[i], 0) : 0);
    const double high_step = dzu[i] + (zu[i] > 0 ? larger(-forces[i], 0) : 0);
    dzl[i] = low_step;
    dzu[i] = high_step;
    return {larger(-low_step / larger(zl[i], 1e-300), -high_step / larger(zu[i], 1e-300))};
  }
};

}  // namespace thalweg

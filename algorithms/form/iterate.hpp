#pragma once

#include "algorithms/form/standard_form.hpp"
#include "kernels/optimality_kernels.hpp"

namespace thalweg {

/// A value for each primal and dual unknown: a step, or a copy of an iterate.
struct PrimalDual {
  PrimalDual(Backend& backend, Index n, Index m)
      : v(backend, n + m), y(backend, m), zl(backend, n + m), zu(backend, n + m) {}

  Vector v, y, zl, zu;
};

/// The current primal-dual point with its derivatives and residuals, and a trial point beside it.
class Iterate {
 public:
  explicit Iterate(StandardForm& form);

  StandardForm& form() const { return form_; }
  Point& point() { return point_; }
  const Point& point() const { return point_; }
  Point& trial() { return trial_; }
  const Point& trial() const { return trial_; }

  // After changing the multipliers, call refresh().
  Vector y, zl, zu;

  /// The gradient of σ f + yᵀ(D c − s) with respect to v.
  const Vector& lagrangian_gradient() const { return lagrangian_gradient_; }
  const KktResiduals::Result& residuals() const { return *residuals_; }
  double multiplier_norm() const { return y_norms_->l2(); }
  double mean_product() const;
  /// yᵀg at a point, which turns its objective into the Lagrangian.
  double price_of_residual(const Point& point) const;
  /// The largest error in the barrier problem's optimality conditions.
  double absolute_barrier_error(double mu) const { return weighted_error(mu, 1, 1); }
  /// The same, but large multipliers loosen it, as in Wächter and Biegler's (5). Their rounding errors would
  /// otherwise keep μ from falling.
  double barrier_error(double mu) const;
  /// The gap is a sum, so it can call for a μ far below the tolerance, and below the rounding in the
  /// residuals. These need not follow μ that far, and so count with this weight, which is otherwise 1.
  double residual_weight(double mu) const;

  /// Evaluates the functions at v + alpha · dv. Returns false if they are undefined there.
  bool try_step(const Vector& dv, double alpha);
  /// The same, but each component goes at most this fraction of the way to its bound.
  bool try_clipped_step(const Vector& dv, double alpha, double fraction);
  /// Like the next, with the multipliers as they are.
  bool accept_trial();
  /// Moves to the trial point, and steps the multipliers. Returns false, having moved nothing, if the
  /// derivatives are undefined there; call reevaluate() before relying on those of the current point.
  bool accept_trial(const PrimalDual& step, double alpha_y, double alpha_z, const ProductLimits& limits);

  /// As for a cold start: y = 0, and each bound's multiplier is 1 unless the bound is far away.
  void reset_multipliers();
  /// Sets each bound's multiplier to mu / gap, at most `largest`.
  void center_bound_multipliers(double mu, double largest);
  /// Sets the bounds' multipliers to what stationarity implies, given y, and to at least mu / gap.
  void match_bound_multipliers(double mu);
  /// Moves this far inside the bounds, relatively, and matches the multipliers to a μ of that size. Stays put
  /// if the functions are undefined there.
  void recentre(double distance);
  void refresh();
  void reevaluate();

  void save(PrimalDual& copy) const;
  void restore(const PrimalDual& copy);

 private:
  double weighted_error(double mu, double dual_divisor, double product_divisor) const;

  StandardForm& form_;
  Backend& backend_;
  Point point_, trial_;
  Vector lagrangian_gradient_;
  Later<KktResiduals::Result> residuals_;
  Later<Norms::Result> y_norms_;
};

}  // namespace thalweg

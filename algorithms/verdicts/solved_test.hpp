#pragma once

#include "algorithms/form/scaling.hpp"
#include "algorithms/steps/newton_steps.hpp"

namespace thalweg {

/// How good a point is, in the model's units.
struct Assessment {
  double objective = infinity;  ///< with the sign that makes it one to minimise
  /// The absolute figures, which the log and the result show.
  double violation = infinity, stationarity = infinity;
  double gap = infinity;
  double plain_violation = infinity;  ///< not divided by the bound, and without what is rounding

  /// To be compared with a tolerance: the part of the test that concerns the constraints, and all of it.
  double infeasibility = infinity, error = infinity;

  double growth = 0;                 ///< the largest |x| over its unit
  bool violation_is_costly = false;  ///< its price is most of the gap, and more than `tol` allows
  bool flat = false;                 ///< ∇f = 0

  double absolute_error() const { return std::max(violation, stationarity); }
};

/// The one test for a solution, which docs/verdicts.md states with its reasons.
class SolvedTest {
 public:
  /// `first_gradient` is ‖∇f‖∞ at the projected start.
  SolvedTest(Iterate& iterate, NewtonSteps& steps, const Scaling& scaling, double first_gradient);

  /// The costly parts are left out where the others already put the error above `tolerance_of_interest`.
  Assessment assess(double tolerance_of_interest);

  /// The barrier parameter below which the gap and the stationarity of the last point assessed would pass.
  double least_mu() const { return least_mu_; }
  /// Computes a result's violation and stationarity anew, for the model as it was before the presolve.
  void restate_absolute_figures(const ProblemData& model, Result& result) const;

 private:
  double stationarity_divisor() const;
  double balance_error(double objective, double divisor);

  Iterate& iterate_;
  NewtonSteps& steps_;
  const Scaling& scaling_;
  StandardForm& form_;
  Backend& backend_;
  double first_gradient_;
  double last_objective_ = infinity, least_mu_ = 0;
  Vector terms_, scratch_;
};

/// A row whose terms all vanish, and an objective that does, are measured against this share of their units.
inline constexpr double least_share_of_unit = 1e-3;

}  // namespace thalweg

#include "algorithms/auto_method.hpp"

#include "algorithms/newton_phase.hpp"
#include "algorithms/penalty_phase.hpp"
#include "core/tune.hpp"

namespace thalweg {

Status run_auto_method(Iterate& iterate, Monitor& monitor) {
  MethodParts parts(iterate, monitor);
  // Multipliers reach the step only through the curvature of the constraints.
  if (!parts.form.problem().structure().linear_constraints && TUNE(lsy, 1)) parts.steps.estimate_multipliers(parts.step);
  NewtonPhase newton(parts);
  PenaltyPhase penalty(parts);
  parts.report.mu = newton.mu();

  for (bool regularised = false;;) {
    if (const auto status = monitor.observe(parts.report)) return *status;
    if (regularised) {
      if (monitor.violation_stationarity() <= TUNE(infeas, 1e-7)) return Status::infeasible;
      const double remaining = penalty.remaining();
      if (monitor.is_feasible() || remaining <= TUNE(leave2, 1e-3) || (remaining <= TUNE(leave, 0.9) && newton.can_resume())) {
        penalty.end();
        newton.resume();
        regularised = false;
      }
    }
    if (!regularised) {
      if (newton.iterate()) continue;
      newton.suspend();
      penalty.begin(newton.mu());
      regularised = true;
    }
    // With no step left to take, rounding may be all that keeps the violation from being stationary.
    if (!penalty.iterate()) return monitor.violation_stationarity() <= 1e-4 ? Status::infeasible : Status::stalled;
  }
}

}  // namespace thalweg

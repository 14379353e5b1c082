#include "algorithms/methods/auto/shortfall.hpp"

namespace thalweg {
namespace {

/// The proximal shift stays harmless while r is this far above ‖y‖. If it does harm, r grows as much again.
constexpr double proximal_margin = 100;
/// A step falls short if it leaves this share of g, and a cause explains the miss if it makes up this share
/// of it.
constexpr double substantial_share = 0.1;

}  // namespace

// Where the equations alone determine the variables no shift is needed, and one plain step solves linear
// ones.
ShortfallGuard::ShortfallGuard(MethodParts& parts, bool proximal)
    : parts_(parts),
      proximal_(proximal && parts.form.equalities() != parts.form.movable_variables() &&
                !(parts.form.structure().linear_constraints && parts.form.bound_count() == 0)) {}

double ShortfallGuard::proximal_shift() const {
  if (!proximal_) return 0;
  return parts_.iterate.point().infeasibility() /
         std::max(proximal_weight_, proximal_margin * parts_.iterate.multiplier_norm());
}

ShortfallGuard::Finding ShortfallGuard::inspect() {
  const double infeasibility = parts_.iterate.point().infeasibility();
  const bool null_pivot = parts_.steps.was_singular() && violation_matters();
  const bool singular = null_pivot && !parts_.monitor.is_feasible();
  missed_ = null_pivot || full_step_fell_short_ ? parts_.steps.effect_of(parts_.step).linearized() : 0;
  falls_short_ = (singular || full_step_fell_short_) && missed_ > substantial_share * infeasibility;
  if (null_pivot && missed_ > infeasibility && suspects_factors()) return Finding::inaccurate_factors;
  return singular && falls_short_ ? Finding::contradictory_constraints : Finding::usable;
}

/// Under a shifted Hessian the multipliers, and so the price that they put on a tiny violation, mean little.
bool ShortfallGuard::violation_matters() const {
  const Assessment& now = parts_.monitor.current();
  return now.infeasibility > parts_.options.tol ||
         (now.violation_is_costly && parts_.steps.regularization().primal == 0);
}

bool ShortfallGuard::dual_shift_explains_miss() const {
  return parts_.steps.regularization().dual * parts_.step.y_norms.l2() > substantial_share * missed_;
}

/// In a fixed order, a matrix that is only ill-conditioned can show a null pivot, whose replacement then
/// sends the step away from the constraints.
bool ShortfallGuard::suspects_factors() const {
  const Regularization shifts = parts_.steps.regularization();
  return shifts.primal == 0 && shifts.relative_dual == 0 && !dual_shift_explains_miss() &&
         !parts_.steps.used_pivoting();
}

// Where the Jacobian is tiny in some direction, even the proximal shift keeps steps from the constraints. If
// that is not the cause, the solution's error is: refinement cannot see it beside a long step.
void ShortfallGuard::remove_obstacle() {
  if (!falls_short_) return;
  if (!parts_.monitor.is_feasible()) proximal_weight_ *= proximal_margin;
  if (!dual_shift_explains_miss() && !parts_.steps.was_singular()) parts_.steps.distrust_fixed_order();
}

void ShortfallGuard::note_step(double infeasibility_before) {
  full_step_fell_short_ = parts_.report.taken.primal == 1 &&
                          parts_.iterate.point().infeasibility() > infeasibility_before / 2 &&
                          violation_matters();
}

}  // namespace thalweg

#include "algorithms/methods/newton_phase.hpp"

namespace thalweg {
namespace {

constexpr int watchdog_trigger = 10;  ///< shortened steps in a row

/// Whether the equations alone determine the variables.
bool is_square(const StandardForm& form) {
  const auto slacks = form.fixed().begin() + form.n();
  return std::count(form.fixed().begin(), slacks, false) == std::count(slacks, form.fixed().end(), true);
}

}  // namespace

NewtonPhase::NewtonPhase(MethodParts& parts, Style style)
    : parts_(parts),
      proximal_(style.proximal && !is_square(parts.form)),
      barrier_(parts.iterate, style.adaptive, parts.first_mu(parts.options.mu_init)),
      filter_(parts.iterate.point().infeasibility()),
      predictor_(parts.backend, parts.form.n(), parts.form.m()),
      saved_(parts.backend, parts.form.n(), parts.form.m()) {}

bool NewtonPhase::iterate() {
  if (watchdog_left_ > 0 && continue_watchdog()) return true;
  if (barrier_.update(parts_.monitor.least_mu())) {
    filter_.clear();
    shortened_ = 0;
  }
  Outcome outcome = filter_step();
  if (outcome == Outcome::inaccurate) {
    parts_.steps.distrust_fixed_order();
    outcome = filter_step();
  }
  if (outcome == Outcome::rejected && barrier_.is_free()) {
    barrier_.hold();
    outcome = filter_step();
  }
  return outcome == Outcome::moved || (outcome == Outcome::rejected && step_on_kkt_error());
}

bool NewtonPhase::take_longest(char kind) {
  return parts_.record(
      parts_.search.take(parts_.step, parts_.step.primal_length(rule().boundary_fraction), rule()), mu(),
      kind);
}

/// The shift of Chen and Goldfarb's (2.3) with a very large r. It leaves an ordinary step as it is, and keeps
/// Δy finite where the constraints are nearly dependent. One plain step solves linear equations, so those get
/// none.
double NewtonPhase::proximal_shift() const {
  if (!proximal_ || (parts_.form.structure().linear_constraints && parts_.form.bound_count() == 0)) return 0;
  return parts_.iterate.point().infeasibility() /
         std::max(proximal_weight_, 100 * parts_.iterate.multiplier_norm());
}

bool NewtonPhase::compute(double target, Direction& step) {
  return parts_.steps.compute({.centering = parts_.steps.plain(target), .dual_shift = proximal_shift()},
                              step);
}

/// With a free μ this is Mehrotra's predictor and corrector. The corrector assumes a convex problem and a
/// predictor that gets far, so it is kept only where it does no harm.
bool NewtonPhase::compute_step() {
  NewtonSteps& steps = parts_.steps;
  Direction& step = parts_.step;
  if (!barrier_.is_free()) return compute(mu(), step);
  if (!compute(0, predictor_)) return false;
  barrier_.choose_from(predictor_, steps.regularization().primal > 0);
  if (steps.regularization().primal == 0) {
    const double reach = predictor_.reach();
    const double weight = reach > 0.1 ? 1 : predictor_.primal_length(1) * predictor_.dual_length(1);
    const bool solved = steps.solve({predictor_.v.data(), mu(), weight}, NewtonSteps::Form::proximal, step);
    const bool sound = step.measures.slope < 0 || parts_.form.has_constant_derivatives() ||
                       parts_.iterate.point().infeasibility() > 1e-4;
    if (solved && sound && step.reach() >= 0.9 * reach) return true;
  }
  return steps.solve(steps.plain(mu()), NewtonSteps::Form::proximal, step);
}

NewtonPhase::Outcome NewtonPhase::filter_step() {
  const auto moved_if = [](bool moved) { return moved ? Outcome::moved : Outcome::rejected; };
  const Point& point = parts_.iterate.point();
  const bool computed = compute_step();
  filter_.begin(point, mu(), parts_.step.measures.slope);
  if (!computed) return Outcome::no_step;
  const double before = point.infeasibility();
  const bool null_pivot = parts_.steps.was_singular() && is_violated();
  const bool singular = null_pivot && !parts_.monitor.is_feasible();
  const double missed =
      null_pivot || short_of_constraints_ ? parts_.steps.effect_of(parts_.step).linearized() : 0;
  const bool falls_short = (singular || short_of_constraints_) && missed > 0.1 * before;
  if (null_pivot && missed > before && suspects_factors(missed)) return Outcome::inaccurate;
  // The linearized constraints contradict each other, so the step of y is meaningless.
  if (singular && falls_short) return Outcome::no_step;
  if (parts_.step.is_negligible() && point.infeasibility() < 1e-4)
    return tiny_step() ? Outcome::moved : Outcome::no_step;
  tiny_ = 0;
  // The Newton model of a convex quadratic program is exact, so there is nothing to check.
  const bool exact = parts_.form.has_constant_derivatives() && parts_.steps.regularization().primal == 0;
  if (exact && barrier_.is_free()) return moved_if(take_longest(' '));
  if (shortened_ >= watchdog_trigger && start_watchdog()) return Outcome::moved;

  if (falls_short) remove_obstacle(missed);
  if (!parts_.record(parts_.search.search(parts_.step, rule(), filter_), mu())) return Outcome::rejected;
  filter_.commit();
  short_of_constraints_ =
      parts_.report.taken.primal == 1 && point.infeasibility() > before / 2 && is_violated();
  shortened_ = parts_.report.taken.trials > 1 ? shortened_ + 1 : 0;
  by_kkt_error_ = 0;
  return Outcome::moved;
}

bool NewtonPhase::dual_shift_explains(double missed) const {
  return parts_.steps.regularization().dual * parts_.step.y_norms.l2() > 0.1 * missed;
}

/// In a fixed order, a matrix that is only ill-conditioned can show a null pivot, whose replacement then
/// sends the step away from the constraints.
bool NewtonPhase::suspects_factors(double missed) const {
  const Regularization shifts = parts_.steps.regularization();
  return shifts.primal == 0 && shifts.relative_dual == 0 && !dual_shift_explains(missed) &&
         !parts_.steps.used_fallback();
}

/// Where the Jacobian is tiny in some direction, even the proximal shift keeps steps from the constraints. If
/// that is not the cause, the solution's error is: refinement cannot see it beside a long step.
void NewtonPhase::remove_obstacle(double missed) {
  if (!parts_.monitor.is_feasible()) proximal_weight_ *= 100;
  if (!dual_shift_explains(missed) && !parts_.steps.was_singular()) parts_.steps.distrust_fixed_order();
}

/// A step lost in the rounding of v cannot be judged, but it still moves the multipliers. When that does not
/// solve the barrier problem, nothing will.
bool NewtonPhase::tiny_step() {
  ++tiny_;
  if (!take_longest('t')) return false;
  filter_.clear();
  return tiny_ < 2 || barrier_.lower() || tiny_ < 4;
}

/// After many shortened steps, a few full ones may get round what the line search creeps along (Chamberlain,
/// Powell, Lemaréchal and Pedersen, 1982). They stand only if the filter accepts where they end.
bool NewtonPhase::start_watchdog() {
  shortened_ = 0;
  parts_.iterate.save(saved_);
  if (!take_longest('w')) return false;
  watchdog_alpha_ = parts_.report.taken.primal;
  watchdog_left_ = 3;
  return true;
}

/// Returns false once the watchdog is over, having kept its steps or undone them.
bool NewtonPhase::continue_watchdog() {
  if (filter_.accepts(parts_.iterate.point(), watchdog_alpha_)) {
    filter_.commit();
  } else if (--watchdog_left_ > 0 && compute(mu(), parts_.step) && take_longest('w')) {
    return true;
  } else {
    parts_.iterate.restore(saved_);
  }
  watchdog_left_ = 0;
  return false;
}

/// Near a solution, rounding can hide a good step from the filter. Like Step 4 of Chen and Goldfarb's
/// Algorithm 3.1, this takes it if it lowers the error in the optimality conditions.
bool NewtonPhase::step_on_kkt_error() {
  if (++by_kkt_error_ > 10) return false;
  const double error = parts_.iterate.barrier_error(mu());
  const auto lower = [&] { return parts_.iterate.barrier_error(mu()) <= 0.99 * error; };
  const double alpha = parts_.step.primal_length(rule().boundary_fraction);
  return parts_.record(parts_.search.take_on_probation(parts_.step, alpha, rule(), lower), mu(), 'e');
}

void NewtonPhase::suspend() {
  barrier_.hold();
  filter_.begin(parts_.iterate.point(), mu(), 0);
  filter_.bar_reference();
}

void NewtonPhase::resume() {
  if (!can_resume()) filter_.clear();
  tiny_ = shortened_ = by_kkt_error_ = 0;
}

}  // namespace thalweg

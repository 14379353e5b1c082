#include "algorithms/methods/auto/newton_phase.hpp"

namespace thalweg {

NewtonPhase::NewtonPhase(MethodParts& parts, Style style)
    : parts_(parts),
      barrier_(parts.iterate, style.adaptive, parts.first_mu(parts.options.mu_init)),
      filter_(parts.iterate.point().infeasibility()),
      watchdog_(parts, filter_),
      shortfall_(parts, style.proximal),
      divergence_(parts),
      predictor_(parts.make_direction()) {}

bool NewtonPhase::iterate() {
  if (watchdog_.is_running() && watchdog_.go_on(rule(), [&] { return compute(mu(), parts_.step); }))
    return true;
  diverged_ = divergence_.multipliers_diverge();
  if (diverged_) return false;
  if (update_barrier()) {
    filter_.clear();
    watchdog_.note_step(false);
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

/// Returns whether the barrier function changes.
bool NewtonPhase::update_barrier() {
  const StepReport& last = parts_.report;
  const bool stopped_by_bound = last.taken.trials == 1 && last.taken.primal < 0.5;
  const bool creeping = last.primal_shift > 0 && stopped_by_bound && parts_.monitor.scaled_violation() < 1e-2;
  return barrier_.raise_for(creeping ? -parts_.step.measures.slope : 0) ||
         barrier_.update(parts_.monitor.least_mu());
}

bool NewtonPhase::compute(double target, Direction& step) {
  return parts_.steps.compute({.centering = parts_.steps.plain(target),
                               .dual_shift = shortfall_.proximal_shift(),
                               .rough = &step == &predictor_},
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
  const ShortfallGuard::Finding finding = shortfall_.inspect();
  if (finding == ShortfallGuard::Finding::inaccurate_factors) return Outcome::inaccurate;
  // Then the step of y is meaningless.
  if (finding == ShortfallGuard::Finding::contradictory_constraints) return Outcome::no_step;
  if (parts_.step.is_negligible() && point.infeasibility() < 1e-4)
    return tiny_step() ? Outcome::moved : Outcome::no_step;
  tiny_ = 0;
  // The Newton model of a convex quadratic program is exact, so there is nothing to check.
  const bool exact = parts_.form.has_constant_derivatives() && parts_.steps.regularization().primal == 0;
  if (exact && barrier_.is_free()) return moved_if(parts_.take_longest(rule()));
  if (watchdog_.is_due() && watchdog_.start(rule())) return Outcome::moved;

  shortfall_.remove_obstacle();
  const double before = point.infeasibility();
  if (!parts_.record(parts_.search.search(parts_.step, rule(), filter_), mu())) return Outcome::rejected;
  filter_.commit();
  shortfall_.note_step(before);
  watchdog_.note_step(parts_.report.taken.trials > 1);
  by_kkt_error_ = 0;
  return Outcome::moved;
}

/// A step lost in the rounding of v cannot be judged, but it still moves the multipliers. When that does not
/// solve the barrier problem, nothing will.
bool NewtonPhase::tiny_step() {
  ++tiny_;
  if (!parts_.take_longest(rule(), 't')) return false;
  filter_.clear();
  return tiny_ < 2 || barrier_.lower() || tiny_ < 4;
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
  tiny_ = by_kkt_error_ = 0;
  watchdog_.note_step(false);
  divergence_.reset();
}

}  // namespace thalweg

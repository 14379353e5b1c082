#include "algorithms/methods/auto/newton_phase.hpp"

namespace thalweg {
namespace {

/// With less infeasibility than this, a step's business is with the objective.
constexpr double slight_infeasibility = 1e-4;

// Steps creep along the bounds if a bound stops them before this length, at less than this violation.
constexpr double creeping_length = 0.5, creeping_violation = 1e-2;

/// A predictor that gets less far than this overstates the second-order term, which is then scaled down.
constexpr double credible_reach = 0.1;
/// A corrector is kept if it gets this share as far as the predictor.
constexpr double least_share_of_reach = 0.9;

// Tiny steps in a row before μ is lowered, and before the phase gives up if it cannot be.
constexpr int tiny_steps_for_each_mu = 2, most_tiny_steps = 4;

/// Steps that the filter rejects must cut the KKT error by this factor, and may not go on for long.
constexpr double kkt_error_fall = 0.99;
constexpr int most_steps_by_kkt_error = 10;

}  // namespace

NewtonPhase::NewtonPhase(MethodParts& parts, Style style)
    : parts_(parts),
      barrier_(parts.iterate, style.adaptive, parts.first_mu(parts.options.mu_init)),
      filter_(parts.iterate.point().infeasibility()),
      watchdog_(parts, filter_),
      shortfall_(parts, !style.cautious),
      divergence_(parts),
      holding_back_(parts),
      cautious_(style.cautious),
      predictor_(parts.backend, parts.form.size()) {}

bool NewtonPhase::iterate() {
  if (watchdog_.is_running() && watchdog_.go_on(rule(), [&] { return compute_plain_step(); })) return true;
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
  const bool stopped_by_bound = last.taken.trials == 1 && last.taken.primal < creeping_length;
  const bool creeping =
      last.primal_shift > 0 && stopped_by_bound && parts_.monitor.scaled_violation() < creeping_violation;
  return barrier_.raise_for(creeping ? -parts_.step.measures.slope : 0) ||
         barrier_.update(parts_.monitor.least_mu());
}

NewtonSteps::Request NewtonPhase::request(double target) const {
  return {.centering = parts_.steps.plain(target),
          .dual_shift = shortfall_.proximal_shift(),
          .uniform_shift = cautious_};
}

/// With a free μ this is Mehrotra's predictor and corrector. The corrector assumes a convex problem and a
/// predictor that gets far, so it is kept only where it does no harm.
bool NewtonPhase::compute_step() {
  NewtonSteps& steps = parts_.steps;
  Direction& step = parts_.step;
  if (!barrier_.is_free()) return compute_plain_step();
  NewtonSteps::Request predictor = request(0);
  predictor.rough = true;
  if (!steps.compute(predictor, step)) return false;
  barrier_.choose_from(step, steps.regularization().primal > 0);
  if (steps.regularization().primal == 0) {
    const double reach = step.reach();
    const double weight = reach > credible_reach ? 1 : step.primal_length(1) * step.dual_length(1);
    predictor_.swap(step.v);
    const bool solved = steps.solve({predictor_.data(), mu(), weight}, NewtonSteps::Form::proximal, step);
    const bool sound = step.measures.slope < 0 || parts_.form.has_constant_derivatives() ||
                       parts_.iterate.point().infeasibility() > slight_infeasibility;
    if (solved && sound && step.reach() >= least_share_of_reach * reach) return true;
  }
  return steps.solve(steps.plain(mu()), NewtonSteps::Form::proximal, step);
}

NewtonPhase::Outcome NewtonPhase::filter_step() {
  const auto moved_if = [](bool moved) { return moved ? Outcome::moved : Outcome::rejected; };
  const Point& point = parts_.iterate.point();
  if (!compute_step()) return Outcome::no_step;
  const ShortfallGuard::Finding finding = shortfall_.inspect();
  if (finding == ShortfallGuard::Finding::inaccurate_factors) return Outcome::inaccurate;
  // Then the step of y is meaningless.
  if (finding == ShortfallGuard::Finding::contradictory_constraints) return Outcome::no_step;
  if (parts_.step.is_negligible() && point.infeasibility() < slight_infeasibility)
    return tiny_step() ? Outcome::moved : Outcome::no_step;
  tiny_ = 0;
  const bool shifted = parts_.steps.regularization().primal > 0;
  if (!cautious_) holding_back_.improve_step();
  filter_.begin(point, mu(), parts_.step.measures.slope, shifted);
  // The Newton model of a convex quadratic program is exact, so there is nothing to check.
  const bool exact = parts_.form.has_constant_derivatives() && !shifted;
  if (exact && barrier_.is_free()) return moved_if(parts_.take_longest(rule()));
  if (watchdog_.is_due() && watchdog_.start(rule())) return Outcome::moved;

  shortfall_.remove_obstacle();
  if (shifted && !parts_.form.structure().linear_constraints)
    parts_.steps.keep_shift_from_multipliers(parts_.step);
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
  if (!parts_.take_longest(rule(), StepKind::tiny)) return false;
  filter_.clear();
  return tiny_ < tiny_steps_for_each_mu || barrier_.lower() || tiny_ < most_tiny_steps;
}

/// Near a solution, rounding can hide a good step from the filter. Like Step 4 of Chen and Goldfarb's
/// Algorithm 3.1, this takes it if it lowers the error in the optimality conditions.
bool NewtonPhase::step_on_kkt_error() {
  if (++by_kkt_error_ > most_steps_by_kkt_error) return false;
  const double error = parts_.iterate.barrier_error(mu());
  const auto lower = [&] { return parts_.iterate.barrier_error(mu()) <= kkt_error_fall * error; };
  const double alpha = parts_.step.primal_length(rule().boundary_fraction);
  return parts_.record(parts_.search.take_on_probation(parts_.step, alpha, rule(), lower), mu(),
                       StepKind::by_kkt_error);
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

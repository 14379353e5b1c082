#include "algorithms/newton_phase.hpp"

#include "core/tune.hpp"

namespace thalweg {

NewtonPhase::NewtonPhase(MethodParts& parts)
    : parts_(parts),
      barrier_(parts.iterate, parts.form.context().options),
      filter_(parts.iterate.point().infeasibility()),
      predictor_(parts.backend, parts.form.n(), parts.form.m()),
      saved_(parts.backend, parts.form.n(), parts.form.m()) {}

bool NewtonPhase::iterate() {
  if (watchdog_left_ > 0 && continue_watchdog()) return true;
  if (jammed_ >= TUNE(jams, 1000)) return false;
  if (barrier_.update(parts_.monitor.least_mu())) {
    filter_.clear();
    shortened_ = 0;
  }
  Outcome outcome = filter_step();
  if (outcome == Outcome::rejected && barrier_.is_free()) {
    barrier_.hold();
    outcome = filter_step();
  }
  return outcome == Outcome::moved || (outcome == Outcome::rejected && step_on_kkt_error());
}

bool NewtonPhase::take_longest(char kind) { return parts_.record(parts_.search.take_longest(parts_.step, mu()), mu(), kind); }

/// With a free μ this is Mehrotra's predictor and corrector. The corrector assumes a convex problem and a
/// predictor that gets far, so it is kept only where it does no harm.
bool NewtonPhase::compute_step() {
  NewtonSteps& steps = parts_.steps;
  Direction& step = parts_.step;
  if (!barrier_.is_free()) return steps.compute({mu()}, steps.plain(mu()), step);
  if (!steps.compute({mu()}, steps.plain(0), predictor_)) return false;
  barrier_.choose_from(predictor_, steps.regularization().primal > 0);
  if (TUNE(corr, 1) && steps.regularization().primal == 0) {
    const double reach = predictor_.reach();
    const double weight = reach > TUNE(reach, 0.1) ? 1 : predictor_.primal_length(1) * predictor_.dual_length(1);
    const bool solved = steps.solve({predictor_.v.data(), mu(), weight}, step);
    const bool sound = step.measures.slope < 0 || parts_.form.has_constant_derivatives() ||
                       parts_.iterate.point().infeasibility() > TUNE(descfeas, 1e-4);
    if (solved && sound && step.reach() >= TUNE(keep, 0.9) * reach) return true;
  }
  return steps.solve(steps.plain(mu()), step);
}

NewtonPhase::Outcome NewtonPhase::filter_step() {
  const auto moved_if = [](bool moved) { return moved ? Outcome::moved : Outcome::rejected; };
  const Point& point = parts_.iterate.point();
  const bool computed = compute_step();
  filter_.begin(point, mu(), parts_.step.measures.slope);
  if (!computed) return Outcome::no_step;
  // The linearized constraints contradict each other, so the step of y is meaningless.
  if (!parts_.monitor.is_feasible() && parts_.steps.linearized_infeasibility(parts_.step) > (parts_.steps.was_singular() ? TUNE(incons, 0.1) : TUNE(incons2, 2)) * point.infeasibility()) {
    return Outcome::no_step;
  }
  if (parts_.step.is_negligible() && point.infeasibility() < 1e-4) return tiny_step() ? Outcome::moved : Outcome::no_step;
  tiny_ = 0;
  // The Newton model of a convex quadratic program is exact, so there is nothing to check.
  const bool exact = parts_.form.has_constant_derivatives() && parts_.steps.regularization().primal == 0;
  if (exact && barrier_.is_free()) return moved_if(take_longest(' '));
  if (shortened_ >= TUNE(watchdog, 10) && start_watchdog()) return Outcome::moved;

  if (!parts_.record(parts_.search.search(parts_.step, mu(), filter_), mu())) return Outcome::rejected;
  filter_.commit();
  const StepTaken& taken = parts_.report.taken;
  shortened_ = taken.trials > 1 ? shortened_ + 1 : 0;
  jammed_ = taken.primal < TUNE(jam, 1e-3) && !parts_.monitor.is_feasible() ? jammed_ + 1 : 0;
  by_kkt_error_ = 0;
  return Outcome::moved;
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
  } else if (--watchdog_left_ > 0 && parts_.steps.compute({mu()}, parts_.steps.plain(mu()), parts_.step) && take_longest('w')) {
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
  parts_.iterate.save(saved_);
  if (!take_longest('e')) return false;
  if (parts_.iterate.barrier_error(mu()) <= TUNE(soft, 0.99) * error) return true;
  parts_.iterate.restore(saved_);
  return false;
}

void NewtonPhase::suspend() {
  barrier_.hold();
  filter_.begin(parts_.iterate.point(), mu(), 0);
  filter_.bar_reference();
}

void NewtonPhase::resume() {
  if (!can_resume()) filter_.clear();
  tiny_ = shortened_ = by_kkt_error_ = jammed_ = 0;
}

}  // namespace thalweg

#include "algorithms/line_search.hpp"

namespace thalweg {

LineSearch::LineSearch(Iterate& iterate, NewtonSteps& steps)
    : iterate_(iterate),
      steps_(steps),
      spare_(iterate.form().context().backend, iterate.form().n(), iterate.form().m()) {}

double LineSearch::bound_multiplier_length(const Direction& step, double alpha, const StepRule& rule) {
  using enum StepRule::BoundMultipliers;
  if (rule.z == to_boundary) return step.dual_length(rule.boundary_fraction);
  if (rule.z == with_primal) return alpha;
  if (rule.z == frozen) return 0;
  const StandardForm& form = iterate_.form();
  if (rule.z == clipped || form.bound_count() == 0) return 1;
  const DualBoxStep box{
      form.box(),     iterate_.trial().v.data(), iterate_.zl.data(), iterate_.zu.data(), step.zl.data(),
      step.zu.data(), rule.limits.low,           rule.limits.high};
  return form.context().backend.reduce(form.size(), box).length;
}

std::optional<StepTaken> LineSearch::accept(const Direction& step, double alpha, const StepRule& rule) {
  using enum StepRule::Multipliers;
  const double alpha_z = bound_multiplier_length(step, alpha, rule);
  double alpha_y = rule.y == full ? 1 : 0;
  if (rule.y == with_primal) alpha_y = std::min(alpha, 1.0);
  if (rule.y == with_bounds) alpha_y = alpha_z;
  if (!iterate_.accept_trial(step, alpha_y, alpha_z, rule.limits)) return std::nullopt;
  return StepTaken{alpha, alpha_z, 1};
}

/// Curved constraints can make a good step look bad (the Maratos effect). Corrections bend it back to them.
std::optional<StepTaken> LineSearch::try_corrections(const Direction& step, double alpha,
                                                     const StepRule& rule, Acceptance& acceptance) {
  double length = alpha;
  for (int count = 0; count < rule.corrections; ++count) {
    const double before = iterate_.trial().infeasibility();
    if (!steps_.correct(step, length, count > 0, spare_)) break;
    length = spare_.primal_length(rule.boundary_fraction);
    if (!iterate_.try_step(spare_.v, length)) break;
    if (acceptance.accepts(iterate_.trial(), alpha)) return accept(spare_, length, rule);
    if (iterate_.trial().infeasibility() > 0.99 * before) break;
  }
  return std::nullopt;
}

/// A shifted Hessian cuts a step short where the function is flat or curves down. So a full step is
/// lengthened for as long as the function falls as fast as its slope promises, at no cost in feasibility.
/// Returns the length at which it leaves the trial point.
double LineSearch::extend(const Direction& step, const StepRule& rule, Acceptance& acceptance) {
  constexpr double factor = 4, nearly_linear = 0.9;
  const Point& from = iterate_.point();
  const Point& trial = iterate_.trial();
  const double longest = rule.boundary_fraction / std::max(step.measures.primal_rate, 1e-30);
  const auto gain = [&] { return from.barrier_function(rule.mu) - trial.barrier_function(rule.mu); };
  const auto as_feasible = [&] { return trial.infeasibility() <= std::max(from.infeasibility(), 1e-9); };
  double alpha = 1;
  while (step.measures.slope < 0 && gain() >= nearly_linear * alpha * -step.measures.slope && as_feasible() &&
         factor * alpha <= longest && trial.objective > -infinite_bound * iterate_.form().objective_scale()) {
    const double before = gain();
    if (!iterate_.try_step(step.v, factor * alpha) || gain() <= before || !as_feasible() ||
        !acceptance.accepts(trial, 1)) {
      iterate_.try_step(step.v, alpha);
      acceptance.accepts(trial, 1);
      break;
    }
    alpha *= factor;
  }
  return alpha;
}

std::optional<StepTaken> LineSearch::search(const Direction& step, const StepRule& rule,
                                            Acceptance& acceptance) {
  const bool curved = !iterate_.form().structure().linear_constraints;
  const double unnoticeable = machine_epsilon / step.measures.relative_size;
  const double shortest = std::max(acceptance.shortest_step(), unnoticeable);
  double alpha = step.primal_length(rule.boundary_fraction);
  for (int trials = 1; trials == 1 || alpha >= shortest; ++trials, alpha *= rule.shrink) {
    if (!iterate_.try_step(step.v, alpha)) continue;
    std::optional<StepTaken> taken;
    bool corrected = false;
    if (acceptance.accepts(iterate_.trial(), alpha)) {
      taken = accept(
          step, rule.extension && alpha == 1 && steps_.was_shifted() ? extend(step, rule, acceptance) : alpha,
          rule);
    } else if (trials == 1 && curved &&
               iterate_.trial().infeasibility() >= iterate_.point().infeasibility()) {
      taken = try_corrections(step, alpha, rule, acceptance);
      corrected = true;
    }
    if (taken) return StepTaken{taken->primal, taken->dual, trials, corrected};
  }
  iterate_.reevaluate();
  return std::nullopt;
}

std::optional<StepTaken> LineSearch::take(const Direction& step, double alpha, const StepRule& rule,
                                          const std::function<bool(const Point&)>& approve) {
  if (iterate_.try_step(step.v, alpha) && (!approve || approve(iterate_.trial()))) {
    if (const auto taken = accept(step, alpha, rule)) return taken;
  }
  iterate_.reevaluate();
  return std::nullopt;
}

std::optional<StepTaken> LineSearch::take_on_probation(const Direction& step, double alpha,
                                                       const StepRule& rule,
                                                       const std::function<bool()>& keep) {
  iterate_.save(spare_);
  const std::optional<StepTaken> taken = take(step, alpha, rule);
  if (!taken || keep()) return taken;
  iterate_.restore(spare_);
  return std::nullopt;
}

}  // namespace thalweg

#include "algorithms/steps/line_search.hpp"

#include <algorithm>
#include <limits>

#include "algorithms/steps/step_repairs.hpp"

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
      step.zu.data(), rule.limits.low,           rule.limits.high,   rule.z == in_box};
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

std::optional<StepTaken> LineSearch::search(const Direction& step, const StepRule& rule,
                                            Acceptance& acceptance) {
  const bool curved = !iterate_.form().structure().linear_constraints;
  const double unnoticeable = machine_epsilon / step.measures.relative_size;
  const double shortest =
      std::max({acceptance.shortest_step(), unnoticeable, std::numeric_limits<double>::min()});
  double alpha = step.primal_length(rule.boundary_fraction);
  for (int trials = 1; trials == 1 || alpha >= shortest; ++trials, alpha *= rule.shrink) {
    if (!iterate_.try_step(step.v, alpha)) continue;
    std::optional<StepTaken> taken;
    bool corrected = false;
    if (acceptance.accepts(iterate_.trial(), alpha)) {
      const bool may_grow = rule.lengthening && alpha == 1;
      taken = accept(step,
                     may_grow ? lengthen_step(iterate_, step, steps_.was_shifted(), rule, acceptance) : alpha,
                     rule);
    } else if (trials == 1 && curved &&
               iterate_.trial().infeasibility() >= iterate_.point().infeasibility()) {
      const std::optional<double> length =
          correct_step(iterate_, steps_, step, alpha, rule, acceptance, spare_);
      if (length) taken = accept(spare_, *length, rule);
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

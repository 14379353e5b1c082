#include "algorithms/steps/step_repairs.hpp"

namespace thalweg {
namespace {

/// Corrections go on only while each cuts the infeasibility by this factor (Wächter and Biegler's κsoc).
constexpr double correction_gain = 0.99;
/// A lengthened step may add this much infeasibility, which is far below any tolerance.
constexpr double harmless_infeasibility = 1e-9;

}  // namespace

std::optional<double> correct_step(Iterate& iterate, NewtonSteps& steps, const Direction& step, double alpha,
                                   const StepRule& rule, Acceptance& acceptance, Direction& corrected) {
  double length = alpha;
  for (int count = 0; count < rule.corrections; ++count) {
    const double before = iterate.trial().infeasibility();
    if (!steps.correct(step, length, count > 0, corrected)) break;
    length = corrected.primal_length(rule.boundary_fraction);
    if (!iterate.try_step(corrected.v, length)) break;
    if (acceptance.accepts(iterate.trial(), alpha)) return length;
    if (iterate.trial().infeasibility() > correction_gain * before) break;
  }
  return std::nullopt;
}

double lengthen_step(Iterate& iterate, const Direction& step, const StepRule& rule, Acceptance& acceptance) {
  constexpr double factor = 4, nearly_linear = 0.9;
  const Point& from = iterate.point();
  const Point& trial = iterate.trial();
  const double longest = rule.boundary_fraction / std::max(step.measures.primal_rate, 1e-30);
  const auto gain = [&] { return from.barrier_function(rule.mu) - trial.barrier_function(rule.mu); };
  const auto as_feasible = [&] {
    return trial.infeasibility() <= std::max(from.infeasibility(), harmless_infeasibility);
  };
  double alpha = 1;
  while (step.measures.slope < 0 && gain() >= nearly_linear * alpha * -step.measures.slope && as_feasible() &&
         factor * alpha <= longest && trial.objective > -infinite_bound) {
    const double before = gain();
    if (!iterate.try_step(step.v, factor * alpha) || gain() <= before || !as_feasible() ||
        !acceptance.accepts(trial, 1)) {
      iterate.try_step(step.v, alpha);
      acceptance.accepts(trial, 1);
      break;
    }
    alpha *= factor;
  }
  return alpha;
}

}  // namespace thalweg

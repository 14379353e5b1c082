#include "algorithms/steps/step_repairs.hpp"

#include <algorithm>
#include <array>

namespace thalweg {
namespace {

/// Corrections go on only while each cuts the infeasibility by this factor (Wächter and Biegler's κsoc).
constexpr double correction_gain = 0.99;
/// A lengthened step may add this much infeasibility, which is far below any tolerance.
constexpr double harmless_infeasibility = 1e-9;
/// Shares of the fall that a full step's slope promises. A quadratic gives a half of it, and x⁴ gives 0.6.
constexpr double nearly_linear = 0.9, fading_curvature = 0.57;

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

double lengthen_step(Iterate& iterate, const Direction& step, bool shifted, const StepRule& rule,
                     Acceptance& acceptance) {
  const Point& from = iterate.point();
  const Point& trial = iterate.trial();
  const double promised = -step.measures.slope;
  const double longest = rule.boundary_fraction / std::max(step.measures.primal_rate, 1e-30);
  const double most_infeasibility = std::max(shifted ? from.infeasibility() : 0, harmless_infeasibility);
  const auto gain = [&] { return from.barrier_function(rule.mu) - trial.barrier_function(rule.mu); };
  double alpha = 1;
  const auto grows_to = [&](double longer) {
    if (longer > longest || trial.objective <= -infinite_bound) return false;
    const double before = gain();
    if (iterate.try_step(step.v, longer) && gain() > before && trial.infeasibility() <= most_infeasibility &&
        acceptance.accepts(trial, 1)) {
      alpha = longer;
      return true;
    }
    iterate.try_step(step.v, alpha);
    acceptance.accepts(trial, 1);
    return false;
  };
  if (!(promised > 0) || trial.infeasibility() > most_infeasibility) return alpha;
  if (shifted && gain() >= nearly_linear * promised) {
    while (gain() >= nearly_linear * alpha * promised && grows_to(4 * alpha)) continue;
  } else if (gain() > fading_curvature * promised && promised > noise_of(from.objective) &&
             from.infeasibility() <= harmless_infeasibility) {
    static_cast<void>(std::ranges::all_of(std::array{2, 3, 5, 8}, grows_to));
  }
  return alpha;
}

}  // namespace thalweg

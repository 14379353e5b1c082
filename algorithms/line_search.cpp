#include "algorithms/line_search.hpp"

#include "core/tune.hpp"

namespace thalweg {

LineSearch::LineSearch(Iterate& iterate, NewtonSteps& steps)
    : iterate_(iterate), steps_(steps), corrected_(iterate.form().context().backend, iterate.form().n(), iterate.form().m()) {}

std::optional<StepTaken> LineSearch::accept(const Direction& step, double alpha, double mu) {
  const double dual = step.dual_length(boundary_fraction(mu));
  if (!iterate_.accept_trial(step, std::min(alpha, 1.0), dual, mu)) return std::nullopt;
  return StepTaken{alpha, dual, 1};
}

/// Curved constraints can make a good step look bad (the Maratos effect). Corrections bend it back to them.
std::optional<StepTaken> LineSearch::try_corrections(const Direction& step, double alpha, double mu, Acceptance& acceptance) {
  const int max_corrections = TUNE(soc, 4);
  double length = alpha;
  for (int count = 0; count < max_corrections; ++count) {
    const double before = iterate_.trial().infeasibility();
    if (!steps_.correct(step, length, count > 0, corrected_)) break;
    length = corrected_.primal_length(boundary_fraction(mu));
    if (!iterate_.try_step(corrected_.v, length)) break;
    if (acceptance.accepts(iterate_.trial(), alpha)) return accept(corrected_, length, mu);
    if (iterate_.trial().infeasibility() > TUNE(socgain, 0.99) * before) break;
  }
  return std::nullopt;
}

/// A shifted Hessian cuts a step short where the function is flat or curves down. So a full step is lengthened
/// for as long as the function falls as fast as its slope promises, at no cost in feasibility. Returns the length
/// at which it leaves the trial point.
double LineSearch::extend(const Direction& step, double mu, Acceptance& acceptance) {
  const double factor = TUNE(extf, 4);
  const Point& from = iterate_.point();
  const Point& trial = iterate_.trial();
  const double longest = boundary_fraction(mu) / std::max(step.measures.primal_rate, 1e-30);
  const auto gain = [&] { return from.barrier_function(mu) - trial.barrier_function(mu); };
  const auto as_feasible = [&] { return trial.infeasibility() <= std::max(from.infeasibility(), 1e-9); };
  double alpha = 1;
  while (step.measures.slope < 0 && gain() >= TUNE(extlin, 0.9) * alpha * -step.measures.slope && as_feasible() && factor * alpha <= longest &&
         trial.objective > -infinite_bound * iterate_.form().objective_scale()) {
    const double before = gain();
    if (iterate_.try_step(step.v, factor * alpha) && gain() > before && as_feasible() && acceptance.accepts(trial, 1)) {
      alpha *= factor;
      continue;
    }
    iterate_.try_step(step.v, alpha);
    acceptance.accepts(trial, 1);
    break;
  }
  return alpha;
}

std::optional<StepTaken> LineSearch::search(const Direction& step, double mu, Acceptance& acceptance) {
  const bool curved = !iterate_.form().problem().structure().linear_constraints;
  const double unnoticeable = machine_epsilon / step.measures.relative_size;
  const double shortest = std::max(acceptance.shortest_step(), unnoticeable);
  double alpha = step.primal_length(boundary_fraction(mu));
  for (int trials = 1; trials == 1 || alpha >= shortest; ++trials, alpha /= 2) {
    if (!iterate_.try_step(step.v, alpha)) continue;
    std::optional<StepTaken> taken;
    bool corrected = false;
    if (acceptance.accepts(iterate_.trial(), alpha)) {
      taken = accept(step, alpha == 1 && steps_.was_shifted() ? extend(step, mu, acceptance) : alpha, mu);
    } else if (trials == 1 && curved && iterate_.trial().infeasibility() >= iterate_.point().infeasibility()) {
      taken = try_corrections(step, alpha, mu, acceptance);
      corrected = true;
    }
    if (taken) return StepTaken{taken->primal, taken->dual, trials, corrected};
  }
  iterate_.reevaluate();
  return std::nullopt;
}

std::optional<StepTaken> LineSearch::take_longest(const Direction& step, double mu) {
  const double alpha = step.primal_length(boundary_fraction(mu));
  if (iterate_.try_step(step.v, alpha)) {
    if (const auto taken = accept(step, alpha, mu)) return taken;
  }
  iterate_.reevaluate();
  return std::nullopt;
}

}  // namespace thalweg

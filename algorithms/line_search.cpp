#include "algorithms/line_search.hpp"

#include "core/tune.hpp"

namespace thalweg {

LineSearch::LineSearch(Iterate& iterate, NewtonSteps& steps)
    : iterate_(iterate), steps_(steps), corrected_(iterate.form().context().backend, iterate.form().n(), iterate.form().m()) {}

std::optional<StepTaken> LineSearch::accept(const Direction& step, double alpha, double mu) {
  const double dual = step.dual_length(boundary_fraction(mu));
  if (!iterate_.accept_trial(step, alpha, dual, mu)) return std::nullopt;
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
      taken = accept(step, alpha, mu);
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

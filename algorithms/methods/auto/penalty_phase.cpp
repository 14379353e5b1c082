#include "algorithms/methods/auto/penalty_phase.hpp"

namespace thalweg {
namespace {

constexpr double credible_multiplier = 1e3;

}  // namespace

void PenaltyPhase::begin(double mu) {
  Iterate& iterate = parts_.iterate;
  const Point& point = iterate.point();
  began_feasible_ = parts_.monitor.is_feasible();
  first_infeasibility_ = point.infeasibility();
  runaway_infeasibility_ = 10 * std::max(1.0, first_infeasibility_);
  mu_ = least_mu_ = mu;
  // r bounds ‖y‖₂, so this allows each constraint the same multiplier whatever their number.
  penalty_ = credible_multiplier * std::sqrt(std::max(1, parts_.form.m()));
  damping_ = 0;
  if (began_feasible_) {
    penalty_ = std::max(penalty_, 10 * iterate.multiplier_norm());
    return;
  }
  // Failing steps leave wild multipliers, and often a point jammed against its bounds, which a larger μ
  // frees.
  mu_ = std::max(mu, point.residual_norms.max());
  parts_.backend.for_each(parts_.form.m(), Fill{iterate.y.data(), 0});
  iterate.center_bound_multipliers(mu_, penalty_);
}

/// Scaling the multipliers with r keeps the iterate as central as it was, with f and μ weighing less.
bool PenaltyPhase::raise_penalty() {
  constexpr double factor = 10, hopeless = 1e12;
  Iterate& iterate = parts_.iterate;
  const double gradient = parts_.form.objective_scale() * parts_.form.model_gradient_norm();
  if (penalty_ > hopeless * std::max({1.0, mu_, gradient})) return false;
  penalty_ *= factor;
  damping_ *= factor;
  for (Vector* multipliers : {&iterate.y, &iterate.zl, &iterate.zu}) {
    parts_.backend.for_each(static_cast<Index>(multipliers->size()),
                            Scale{multipliers->data(), factor, multipliers->data()});
  }
  iterate.refresh();
  return true;
}

/// A concave objective can outgrow r ‖c − s‖, so that Φ has no minimum for rule (4.10) to wait for. Each
/// doubling of the infeasibility from then on counts again.
bool PenaltyPhase::is_running_away() {
  const double infeasibility = parts_.iterate.point().infeasibility();
  if (infeasibility <= runaway_infeasibility_) return false;
  runaway_infeasibility_ = 2 * infeasibility;
  return true;
}

/// A step that had to be cut to a share of its length needed that much more curvature along it.
void PenaltyPhase::adapt_damping(double curvature, double share_taken) {
  if (share_taken >= 1) {
    damping_ = damping_ > 1e-3 * curvature ? damping_ / 5 : 0;
  } else if (share_taken < 0.3) {
    damping_ =
        std::max(damping_, parts_.steps.regularization().primal) + 0.5 * curvature * (1 / share_taken - 1);
  }
}

bool PenaltyPhase::iterate() {
  constexpr int max_attempts = 6;
  Direction& step = parts_.step;
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    const double infeasibility = parts_.iterate.point().infeasibility();
    if (!parts_.steps.compute(
            {parts_.steps.plain(mu_), NewtonSteps::Form::penalty, infeasibility / penalty_, damping_}, step))
      return false;
    const StepEffect effect = parts_.steps.effect_of(step);
    const double linearized = effect.linearized();
    const double gain = penalty_ * (infeasibility - linearized) - step.measures.slope;
    const double curvature = std::abs(gain) / (effect.length * effect.length);
    Armijo merit(l2_penalty(mu_, penalty_), parts_.iterate.point(), -gain, 1e-8);
    const bool moved =
        !step.is_negligible() &&
        parts_.record(parts_.search.search(step, {.mu = mu_, .corrections = 4, .lengthening = true}, merit),
                      mu_, 'r');

    // Rule (4.10): the penalty problem is nearly solved, the step is central, and ‖y‖ = r · linearized /
    // infeasibility is close to r.
    const bool settled = gain <= 0.01 * penalty_ * infeasibility && step.reach() > 0.5;
    const bool too_weak =
        (settled || !moved) && linearized > 0.5 * infeasibility && !parts_.monitor.is_feasible();
    if (moved) adapt_damping(curvature, std::ldexp(2.0, -parts_.report.taken.trials));
    const bool raised = (too_weak || is_running_away()) && raise_penalty();
    if (moved) {
      if (!raised && parts_.iterate.barrier_error(mu_) <= 10 * mu_) mu_ = std::max(least_mu_, 0.2 * mu_);
      return true;
    }
    if (!step.is_negligible()) adapt_damping(curvature, 1e-4);
  }
  return false;
}

void PenaltyPhase::end() {
  if (began_feasible_) return;
  parts_.iterate.center_bound_multipliers(mu_, credible_multiplier);
  parts_.steps.estimate_multipliers(parts_.step);
}

}  // namespace thalweg

#include "algorithms/methods/auto/penalty_phase.hpp"

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

/// In a scaled problem, larger multipliers are more often a sign of trouble than the truth.
constexpr double credible_multiplier = 1e3;
constexpr double penalty_growth = 10;
/// With r this far above the objective's gradient, the objective is lost in the rounding.
constexpr double hopeless_penalty = 1e12;
/// The infeasibility is running away once it has grown by this factor.
constexpr double runaway_growth = 10;

/// Φ is near its minimum if a step promises less than this share of the penalty term, and goes this far.
constexpr double settled_gain = 0.01, settled_reach = 0.5;
/// r is too weak if the step then leaves this share of the infeasibility.
constexpr double weak_remainder = 0.5;
constexpr double least_fall_of_penalty_function = 1e-8;  ///< Armijo's fraction
constexpr double fall_of_mu = 0.2;

// The damping falls by a factor after a full step, and ends once it is negligible beside the curvature. It
// rises after a step that was cut to a small share, and a failed search counts as a very small one.
constexpr double damping_fall = 5, negligible_damping = 1e-3;
constexpr double short_share = 0.3, failed_share = 1e-4;
constexpr int most_damped_attempts = 6;

}  // namespace

void PenaltyPhase::begin(double mu) {
  Iterate& iterate = parts_.iterate;
  const Point& point = iterate.point();
  began_feasible_ = parts_.monitor.is_feasible();
  first_infeasibility_ = point.infeasibility();
  runaway_infeasibility_ = runaway_growth * std::max(1.0, first_infeasibility_);
  mu_ = least_mu_ = mu;
  // r bounds ‖y‖₂, so this allows each constraint the same multiplier whatever their number.
  penalty_ = credible_multiplier * std::sqrt(std::max(1, parts_.form.m()));
  damping_ = 0;
  if (began_feasible_) {
    penalty_ = std::max(penalty_, penalty_growth * iterate.multiplier_norm());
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
  Iterate& iterate = parts_.iterate;
  const double gradient = parts_.form.objective_scale() * parts_.form.model_gradient_norm();
  if (penalty_ > hopeless_penalty * std::max({1.0, mu_, gradient})) return false;
  penalty_ *= penalty_growth;
  damping_ *= penalty_growth;
  for (Vector* multipliers : {&iterate.y, &iterate.zl, &iterate.zu}) {
    parts_.backend.for_each(static_cast<Index>(multipliers->size()),
                            Scale{multipliers->data(), penalty_growth, multipliers->data()});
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
    damping_ = damping_ > negligible_damping * curvature ? damping_ / damping_fall : 0;
  } else if (share_taken < short_share) {
    damping_ =
        std::max(damping_, parts_.steps.regularization().primal) + 0.5 * curvature * (1 / share_taken - 1);
  }
}

bool PenaltyPhase::iterate() {
  Direction& step = parts_.step;
  for (int attempt = 0; attempt < most_damped_attempts; ++attempt) {
    const double infeasibility = parts_.iterate.point().infeasibility();
    if (!parts_.steps.compute(
            {parts_.steps.plain(mu_), NewtonSteps::Form::penalty, infeasibility / penalty_, damping_}, step))
      return false;
    const StepEffect effect = parts_.steps.effect_of(step);
    const double linearized = effect.linearized();
    const double gain = penalty_ * (infeasibility - linearized) - step.measures.slope;
    const double curvature = std::abs(gain) / (effect.length * effect.length);
    Armijo merit(l2_penalty(mu_, penalty_), parts_.iterate.point(), -gain, least_fall_of_penalty_function);
    const bool moved =
        !step.is_negligible() &&
        parts_.record(parts_.search.search(step, StepRule::with_repairs(mu_), merit), mu_, StepKind::penalty);

    // r must rise if Φ is nearly at its minimum and the constraints still do not hold. The new ‖y‖ is
    // r · linearized / infeasibility, so this is their rule (4.10).
    const bool settled = gain <= settled_gain * penalty_ * infeasibility && step.reach() > settled_reach;
    const bool too_weak =
        (settled || !moved) && linearized > weak_remainder * infeasibility && !parts_.monitor.is_feasible();
    if (moved) adapt_damping(curvature, std::ldexp(2.0, -parts_.report.taken.trials));
    const bool raised = (too_weak || is_running_away()) && raise_penalty();
    if (moved) {
      if (!raised && parts_.iterate.barrier_error(mu_) <= barrier_tolerance * mu_)
        mu_ = std::max(least_mu_, fall_of_mu * mu_);
      return true;
    }
    if (!step.is_negligible()) adapt_damping(curvature, failed_share);
  }
  return false;
}

void PenaltyPhase::end() {
  if (began_feasible_) return;
  parts_.iterate.center_bound_multipliers(mu_, credible_multiplier);
  parts_.steps.estimate_multipliers(parts_.step);
}

}  // namespace thalweg

#include "algorithms/penalty_phase.hpp"

#include <cstdio>

#include "algorithms/penalty_merit.hpp"
#include "core/tune.hpp"

namespace thalweg {

void PenaltyPhase::begin(double mu) {
  Iterate& iterate = parts_.iterate;
  const Point& point = iterate.point();
  began_feasible_ = parts_.monitor.is_feasible();
  first_infeasibility_ = point.infeasibility();
  mu_ = least_mu_ = mu;
  penalty_ = TUNE(r0, 1e3);
  damping_ = 0;
  if (began_feasible_) {
    penalty_ = std::max(penalty_, 10 * iterate.multiplier_norm());
    return;
  }
  // Failing steps leave wild multipliers, and often a point jammed against its bounds, which a larger μ frees.
  mu_ = std::max(mu, TUNE(pmu, 1) * point.residual_norms.max());
  damping_ = TUNE(damp0, 0) * std::sqrt(mu_);
  parts_.backend.for_each(parts_.form.m(), Fill{iterate.y.data(), 0});
  iterate.center_bound_multipliers(mu_, penalty_);
}

/// Scaling the multipliers with r keeps the iterate as central as it was, with f and μ weighing less.
bool PenaltyPhase::raise_penalty() {
  const double factor = TUNE(rinc, 10);
  Iterate& iterate = parts_.iterate;
  const double gradient = parts_.form.objective_scale() * parts_.form.model_gradient_norm();
  if (penalty_ > TUNE(rmax, 1e12) * std::max({1.0, mu_, gradient})) return false;
  penalty_ *= factor;
  damping_ *= factor;
  for (Vector* multipliers : {&iterate.y, &iterate.zl, &iterate.zu}) {
    parts_.backend.for_each(static_cast<Index>(multipliers->size()), Scale{multipliers->data(), factor, multipliers->data()});
  }
  iterate.refresh();
  return true;
}

/// A step that had to be cut to a share of its length needed that much more curvature along it.
void PenaltyPhase::adapt_damping(double curvature, double share_taken) {
  if (share_taken >= 1) {
    damping_ = damping_ > TUNE(dampdrop, 1e-3) * curvature ? damping_ / TUNE(dampdec, 5) : 0;
  } else if (share_taken < TUNE(dampshare, 0.3)) {
    damping_ = std::max(damping_, parts_.steps.regularization().primal) + TUNE(dampinc, 0.5) * curvature * (1 / share_taken - 1);
  }
}

bool PenaltyPhase::iterate() {
  constexpr int max_attempts = 6;
  Direction& step = parts_.step;
  for (int attempt = 0; attempt < max_attempts; ++attempt) {
    const double infeasibility = parts_.iterate.point().infeasibility();
    if (!parts_.steps.compute({mu_, penalty_, damping_}, parts_.steps.plain(mu_), step)) return false;
    const double linearized = parts_.steps.linearized_infeasibility(step);
    const double gain = penalty_ * (infeasibility - linearized) - step.measures.slope;
    const double curvature = std::abs(gain) / parts_.backend.reduce(parts_.form.size(), Norms{step.v.data()}).squares;
    if (TUNE(debug, 0)) printf("   r %.1e mu %.1e inf %.6e lin %.6e gain %.1e\n", penalty_, mu_, infeasibility, linearized, gain);
    PenaltyMerit merit(parts_.iterate.point(), mu_, penalty_, -gain);
    const bool moved = !step.is_negligible() && parts_.record(parts_.search.search(step, mu_, merit), mu_, 'r');

    // Rule (4.10): the penalty problem is nearly solved, the step is central, and ‖y‖ = r · linearized /
    // infeasibility is close to r.
    const bool settled = gain <= TUNE(pstat, 0.01) * penalty_ * infeasibility && step.reach() > TUNE(pcent, 0.5);
    const bool too_weak = (settled || !moved) && linearized > 0.5 * infeasibility && !parts_.monitor.is_feasible();
    if (moved) adapt_damping(curvature, std::ldexp(2.0, -parts_.report.taken.trials));
    const bool raised = too_weak && raise_penalty();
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
  parts_.iterate.center_bound_multipliers(TUNE(zleast, 0) ? least_mu_ : mu_, TUNE(zcap, 1e3));
  if (TUNE(lsy2, 1)) {
    parts_.steps.estimate_multipliers(parts_.step);
  } else {
    parts_.backend.for_each(parts_.form.m(), Fill{parts_.iterate.y.data(), 0});
    parts_.iterate.refresh();
  }
}

}  // namespace thalweg

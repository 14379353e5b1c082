#include "algorithms/methods/published/yamashita/trust_region.hpp"

namespace thalweg {

TrustRegion::TrustRegion(MethodParts& parts)
    : parts_(parts),
      hessian_(parts.backend, parts.form.structure()),
      newton_(parts.make_direction()),
      descent_(parts.make_direction()),
      corrected_(parts.make_direction()),
      product_(parts.backend, parts.form.size()) {}

double TrustRegion::raise_penalty(const StepEffect& effect) {
  penalty_ = std::max({penalty_, 1.2 * effect.largest_new_y, 1e-6});
  return penalty_;
}

/// Q = ∇²L + X⁻¹Z (2.22), without any shift.
void TrustRegion::multiply_by_q(const Direction& direction) {
  const StandardForm& form = parts_.form;
  hessian_.multiply(parts_.form.hessian(), direction.v.data(), product_.data());
  parts_.backend.for_each(form.m(), Fill{product_.data() + form.n(), 0});
  parts_.backend.for_each(
      form.size(), AddProduct{product_.data(), parts_.steps.barrier_diagonal().data(), direction.v.data()});
}

/// Step 2: (5.1) and (5.2). D is the multiple of the identity with the Hessian's size along Newton's step.
bool TrustRegion::compute_directions(double mu, double least_shift) {
  NewtonSteps& steps = parts_.steps;
  const Index size = parts_.form.size();
  const auto over = [&](const Vector& a, const Vector& b) { return Over{size, Dot{a.data(), b.data()}}; };
  NewtonSteps::Request request{.centering = steps.plain(mu), .least_primal_shift = least_shift};
  if (!steps.compute(request, newton_)) return false;
  StepEffect effect = steps.effect_of(newton_);
  const double infeasibility = parts_.iterate.point().infeasibility();
  // The paper assumes a Jacobian of full rank. Without one, both directions aim at the constraints with
  // finite weight.
  if (!parts_.monitor.is_feasible() &&
      (effect.linearized() > 0.01 * infeasibility || effect.largest_new_y > 1e3 * std::max(penalty_, 1e3))) {
    request.form = NewtonSteps::Form::penalty;
    request.dual_shift = infeasibility / std::max(100.0, 2 * penalty_);
    if (!steps.compute(request, newton_)) return false;
    effect = steps.effect_of(newton_);
  }
  const double shift = steps.regularization().primal;
  raise_penalty(effect);
  hessian_.multiply(parts_.form.hessian(), newton_.v.data(), product_.data());
  const double stretched = parts_.backend.reduce(parts_.form.n(), Norms{product_.data()}).l2();
  const double d = std::max(
      shift,
      std::clamp(effect.length > 0 && std::isfinite(stretched) ? stretched / effect.length : 1, 1e-8, 1e8));

  request.least_primal_shift = d;
  request.without_hessian = true;
  if (!steps.compute(request, descent_)) return false;
  const StepEffect descent = steps.effect_of(descent_);
  raise_penalty(descent);  // (G6)
  remaining_ = {effect.linearized_sum, descent.linearized_sum};
  multiply_by_q(newton_);
  const auto [nqn, sqn, ns, ss] =
      parts_.backend.reduce_all(over(newton_.v, product_), over(descent_.v, product_),
                                over(newton_.v, descent_.v), over(descent_.v, descent_.v));
  multiply_by_q(descent_);
  curvature_ = {nqn.value, sqn.value,
                parts_.backend.reduce(size, Dot{descent_.v.data(), product_.data()}).value};
  squared_length_ = {effect.length * effect.length, ns.value, ss.value};
  parts_.report.primal_shift = shift;
  return std::isfinite(curvature_.at(0.5));
}

/// Puts the blend (5.3) in the parts' step. The model along it is a quadratic, exactly so if both directions
/// satisfy the linearized constraints.
TrustRegion::Candidate TrustRegion::blend(double nu) {
  Direction& step = parts_.step;
  parts_.backend.for_each(parts_.form.size(),
                          Combine{step.v.data(), 1 - nu, newton_.v.data(), nu, descent_.v.data()});
  parts_.steps.complete(newton_.centering, step);
  const double slope =
      step.measures.slope - penalty_ * (parts_.iterate.point().residual_norms.sum -
                                        std::lerp(remaining_.first, remaining_.second, nu));  // (2.1)
  const double curvature = curvature_.at(nu);
  double alpha = std::min(step.primal_length(parts_.options.yamashita_gamma),
                          radius_ / std::sqrt(std::max(0.0, squared_length_.at(nu))));
  if (curvature > 0 && slope < 0) alpha = std::min(alpha, -slope / curvature);
  return {alpha, alpha * slope + alpha * alpha / 2 * curvature};
}

/// Moves the trial point back towards curved constraints, if that lowers F. Without this the region stays
/// small along them.
void TrustRegion::correct_trial(double alpha, double mu) {
  Iterate& iterate = parts_.iterate;
  const Point& trial = iterate.trial();
  if (parts_.form.structure().linear_constraints || trial.infeasibility() == 0 ||
      !parts_.steps.solve_for_feasibility(trial, corrected_))
    return;
  parts_.backend.for_each(parts_.form.size(),
                          Combine{corrected_.v.data(), 1, corrected_.v.data(), alpha, parts_.step.v.data()});
  parts_.steps.complete(newton_.centering, corrected_);
  if (corrected_.primal_length(0.999) < 1) return;
  const double plain = barrier_penalty(trial, mu, penalty_);
  if (!iterate.try_step(corrected_.v, 1) || barrier_penalty(trial, mu, penalty_) >= plain)
    iterate.try_step(parts_.step.v, alpha);
}

bool TrustRegion::step(double mu, double least_shift) {
  constexpr int most_trials = 60;
  if (!compute_directions(mu, least_shift)) return false;
  const double shift = parts_.report.primal_shift;
  if (radius_ == 0 || least_shift > 0) radius_ = std::max(1.0, std::sqrt(squared_length_.newton));
  const Options& options = parts_.options;
  const StepRule rule{.mu = mu,
                      .z = StepRule::BoundMultipliers::in_box,
                      .y = StepRule::Multipliers::with_bounds,
                      .limits = ProductLimits::box(mu / options.yamashita_box, options.yamashita_box * mu)};
  const double merit = barrier_penalty(parts_.iterate.point(), mu, penalty_);

  for (int trial = 1; trial <= most_trials; ++trial) {
    // Step 3: the least ν, in tenths, that satisfies (2.7).
    const double required = blend(1).predicted / 2;
    int tenths = 0;
    Candidate candidate = blend(0);
    while (!at_most(candidate.predicted, required, merit) && tenths < 10) candidate = blend(++tenths / 10.0);
    parts_.step.y.copy_from(newton_.y);
    parts_.step.zl.copy_from(newton_.zl);
    parts_.step.zu.copy_from(newton_.zu);

    // Steps 5 and 4
    double change = infinity;
    const auto lowers_merit = [&](const Point& point) {
      change = barrier_penalty(point, mu, penalty_) - merit;
      return decreases_enough(change, 1, candidate.predicted, 0, merit);
    };
    const auto passes = [&](const Point& point) {
      if (!lowers_merit(point) || !decreases_enough(change, 1, candidate.predicted, 0.75, merit))
        correct_trial(candidate.alpha, mu);
      return lowers_merit(point);
    };
    const bool moved = parts_.record(parts_.search.take(parts_.step, candidate.alpha, rule, passes), mu,
                                     tenths > 0 ? 'b' : ' ');
    const double length = candidate.alpha * std::sqrt(squared_length_.at(tenths / 10.0));
    if (!moved || !decreases_enough(change, 1, candidate.predicted, 0.25, merit)) {
      radius_ = std::min(radius_, length) / 2;
    } else if (decreases_enough(change, 1, candidate.predicted, 0.75, merit)) {
      radius_ = std::min(2 * radius_, infinite_bound);
    }
    if (!moved) continue;
    parts_.report.taken.trials = trial;
    parts_.report.primal_shift = shift;
    return true;
  }
  radius_ = 0;
  return false;
}

}  // namespace thalweg

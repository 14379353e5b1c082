#include "algorithms/methods/published/yamashita/trust_region.hpp"

namespace thalweg {
namespace {

// Shares of the model's fall, from Steps 3 and 4.
constexpr double share_of_steepest_descent = 0.5, poor_agreement = 0.25, good_agreement = 0.75;
constexpr int blend_steps = 10;
/// By then the radius has lost all its digits.
constexpr int most_radius_trials = 60;

/// ρ must exceed every multiplier by some margin (Q5), and be positive where there is none.
constexpr double penalty_margin = 1.2, least_penalty = 1e-6;
/// D must be uniformly positive and bounded (G4).
constexpr double least_d = 1e-8, largest_d = 1e8;

// Signs of a Jacobian without full rank: the step leaves this share of g, or the multipliers leap by this
// factor.
constexpr double missed_share = 0.01, multiplier_leap = 1e3;
/// The constraints then get at least this weight.
constexpr double least_constraint_weight = 100;

/// A corrected trial must keep this clear of the bounds.
constexpr double corrected_boundary_fraction = 0.999;

}  // namespace

TrustRegion::TrustRegion(MethodParts& parts)
    : parts_(parts),
      hessian_(parts.backend, parts.form.structure()),
      newton_(parts.make_direction()),
      descent_(parts.make_direction()),
      corrected_(parts.make_direction()),
      product_(parts.backend, parts.form.size()) {}

bool TrustRegion::step(double mu, double least_shift) {
  if (!compute_directions(mu, least_shift)) return false;
  if (radius_ == 0 || least_shift > 0) radius_ = std::max(1.0, std::sqrt(squared_length_.newton));
  const double merit = barrier_penalty(parts_.iterate.point(), mu, penalty_);
  for (int trial = 1; trial <= most_radius_trials; ++trial) {
    if (!try_step(choose_blend(merit), mu, merit)) continue;
    parts_.report.taken.trials = trial;
    parts_.report.primal_shift = newton_shift_;
    return true;
  }
  radius_ = 0;
  return false;
}

double TrustRegion::raise_penalty(const StepEffect& effect) {
  penalty_ = std::max({penalty_, penalty_margin * effect.largest_new_y, least_penalty});
  return penalty_;
}

/// Step 2: Newton's direction (5.1), and the steepest descent direction (5.2).
bool TrustRegion::compute_directions(double mu, double least_shift) {
  NewtonSteps& steps = parts_.steps;
  NewtonSteps::Request request{.centering = steps.plain(mu), .least_primal_shift = least_shift};
  if (!steps.compute(request, newton_)) return false;
  StepEffect newton = steps.effect_of(newton_);
  if (misses_constraints(newton) && parts_.departs(Departure::dependent_rows)) {
    // The paper assumes full rank (G3). Without it, both directions aim at the constraints with a finite
    // weight.
    request.form = NewtonSteps::Form::penalty;
    request.dual_shift =
        parts_.iterate.point().infeasibility() / std::max(least_constraint_weight, 2 * penalty_);
    if (!steps.compute(request, newton_)) return false;
    newton = steps.effect_of(newton_);
  }
  newton_shift_ = steps.regularization().primal;
  raise_penalty(newton);

  request.least_primal_shift = descent_matrix(newton);
  request.without_hessian = true;
  if (!steps.compute(request, descent_)) return false;
  const StepEffect descent = steps.effect_of(descent_);
  raise_penalty(descent);  // (G6)
  remaining_ = {newton.linearized_sum, descent.linearized_sum};
  measure_blends(newton.length);
  return std::isfinite(curvature_.at(0.5));
}

bool TrustRegion::misses_constraints(const StepEffect& newton) const {
  return !parts_.monitor.is_feasible() &&
         (newton.linearized() > missed_share * parts_.iterate.point().infeasibility() ||
          newton.largest_new_y > multiplier_leap * std::max(penalty_, multiplier_leap));
}

/// The paper leaves D open. The Hessian's size along Newton's step gives the two directions similar lengths,
/// as (G5) asks.
double TrustRegion::descent_matrix(const StepEffect& newton) {
  hessian_.multiply(parts_.form.hessian(), newton_.v.data(), product_.data());
  const double stretched = parts_.backend.reduce(parts_.form.n(), Norms{product_.data()}).l2();
  const double size = newton.length > 0 && std::isfinite(stretched) ? stretched / newton.length : 1;
  return std::max(newton_shift_, std::clamp(size, least_d, largest_d));
}

/// Six inner products give the length and the curvature of every blend.
void TrustRegion::measure_blends(double newton_length) {
  const auto dot = [&](const Vector& a, const Vector& b) {
    return Over{parts_.form.size(), Dot{a.data(), b.data()}};
  };
  multiply_by_q(newton_);
  const auto [newton_curvature, mixed_curvature, mixed_length, descent_length] =
      parts_.backend.reduce_all(dot(newton_.v, product_), dot(descent_.v, product_),
                                dot(newton_.v, descent_.v), dot(descent_.v, descent_.v));
  multiply_by_q(descent_);
  const double descent_curvature =
      parts_.backend.reduce(parts_.form.size(), Dot{descent_.v.data(), product_.data()}).value;
  curvature_ = {newton_curvature.value, mixed_curvature.value, descent_curvature};
  squared_length_ = {newton_length * newton_length, mixed_length.value, descent_length.value};
}

/// Q is the Lagrangian's Hessian plus z / gap on the diagonal, without any shift (2.22).
void TrustRegion::multiply_by_q(const Direction& direction) {
  const StandardForm& form = parts_.form;
  hessian_.multiply(parts_.form.hessian(), direction.v.data(), product_.data());
  parts_.backend.for_each(form.m(), Fill{product_.data() + form.n(), 0});
  parts_.backend.for_each(
      form.size(), AddProduct{product_.data(), parts_.steps.barrier_diagonal().data(), direction.v.data()});
}

/// Puts the blend (5.3) in the parts' step, and minimises the model along it (2.12). The model is a quadratic
/// there, exactly so if both directions satisfy the linearized constraints (Lemma 4).
TrustRegion::Candidate TrustRegion::blend(double nu) {
  Direction& step = parts_.step;
  parts_.backend.for_each(parts_.form.size(),
                          Combine{step.v.data(), 1 - nu, newton_.v.data(), nu, descent_.v.data()});
  parts_.steps.complete(newton_.centering, step);
  const double removed =
      parts_.iterate.point().residual_norms.sum - std::lerp(remaining_.first, remaining_.second, nu);
  const double slope = step.measures.slope - penalty_ * removed;  // (2.1)
  const double curvature = curvature_.at(nu);
  double alpha = std::min(step.primal_length(parts_.options.yamashita_gamma),
                          radius_ / std::sqrt(std::max(0.0, squared_length_.at(nu))));
  if (curvature > 0 && slope < 0) alpha = std::min(alpha, -slope / curvature);
  return {nu, alpha, alpha * slope + alpha * alpha / 2 * curvature};
}

/// Step 3: as much of Newton's direction as still earns a share of what steepest descent would (2.7). That
/// share is all that global convergence needs.
TrustRegion::Candidate TrustRegion::choose_blend(double merit) {
  const double required = share_of_steepest_descent * blend(1).predicted;
  Candidate candidate = blend(0);
  for (int k = 1; k <= blend_steps && !at_most(candidate.predicted, required, merit); ++k)
    candidate = blend(1.0 * k / blend_steps);
  parts_.step.y.copy_from(newton_.y);
  parts_.step.zl.copy_from(newton_.zl);
  parts_.step.zu.copy_from(newton_.zu);
  return candidate;
}

/// Takes the step if F falls (Step 5), and adapts the radius to how well the model foretold that (Step 4).
bool TrustRegion::try_step(const Candidate& candidate, double mu, double merit) {
  double change = infinity;
  const auto achieves = [&](double share) {
    return decreases_enough(change, 1, candidate.predicted, share, merit);
  };
  const auto lowers_merit = [&](const Point& trial) {
    change = barrier_penalty(trial, mu, penalty_) - merit;
    return achieves(0);
  };
  const auto passes = [&](const Point& trial) {
    if (!(lowers_merit(trial) && achieves(good_agreement)) && parts_.departs(Departure::trial_correction))
      correct_trial(candidate.alpha, mu);
    return lowers_merit(trial);
  };
  const double box = parts_.options.yamashita_box;
  const StepRule rule{.mu = mu,
                      .z = StepRule::BoundMultipliers::in_box,
                      .y = StepRule::Multipliers::with_bounds,
                      .limits = ProductLimits::box(mu / box, box * mu)};  // (2.8)
  const bool moved = parts_.record(parts_.search.take(parts_.step, candidate.alpha, rule, passes), mu,
                                   candidate.nu > 0 ? StepKind::blended : StepKind::newton);
  if (!moved || !achieves(poor_agreement)) {
    // Halving a radius that is longer than the step would only try the same point again.
    radius_ = std::min(radius_, candidate.alpha * std::sqrt(squared_length_.at(candidate.nu))) / 2;
  } else if (achieves(good_agreement)) {
    radius_ = std::min(2 * radius_, infinite_bound);
  }
  return moved;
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
  if (corrected_.primal_length(corrected_boundary_fraction) < 1) return;
  const double plain = barrier_penalty(trial, mu, penalty_);
  if (!iterate.try_step(corrected_.v, 1) || barrier_penalty(trial, mu, penalty_) >= plain)
    iterate.try_step(parts_.step.v, alpha);
}

}  // namespace thalweg

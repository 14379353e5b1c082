// L. Chen and D. Goldfarb, "On the fast local convergence of interior-point ℓ2-penalty methods for nonlinear
// programming" (2006), Algorithm 3.1.
//
// The merit function is  Φ = φ + r ‖g‖,  where φ is the barrier function and g the constraints' residual.
// With the dual shift δ = ‖g‖ / r, the Newton system has a solution whatever the rank of A. One factorization
// gives two steps, which differ in their last block row:
//
//     penalty step     A Δv − δ (y + Δy) = −g    always descends on Φ, but g falls only linearly
//     corrected step   A Δv − δ Δy = −g          converges quadratically, but may not descend
//
//   repeat
//     while the barrier problem's error is below 10 μ: lower μ
//     compute both steps
//     if the full corrected step solves the barrier problem: take it
//     else
//       if the corrected step descends and is near the penalty step, backtrack along it on Φ,
//       with a second-order correction; else backtrack along the penalty step
//       if Φ is nearly at its minimum and ‖y‖ is still near r: raise r
//
// If r grows without bound, the iterates tend to a stationary point of ‖g‖, or to a feasible point where the
// constraints' gradients are dependent (Theorem 4.2).

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

using Form = NewtonSteps::Form;

/// An r of this many times ‖y‖ is ample, and so is the least value here.
constexpr double ample_penalty_ratio = 10, least_ample_penalty = 0.01;
/// The proof of convergence needs an r that is constant in the end.
constexpr int most_penalty_falls = 30;

class ChenGoldfarb final : public Method {
 public:
  explicit ChenGoldfarb(MethodParts& parts)
      : parts_(parts),
        options_(parts.options),
        corrected_(parts.make_direction()),
        mu_(parts.first_mu(options_.mu_init)),
        penalty_(options_.chen_goldfarb_penalty),
        short_step_(options_.chen_goldfarb_pi) {
    parts.estimate_multipliers();
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    while (barrier_problem_solved() && mu_ > parts_.least_mu())  // Step 2
      mu_ = next_barrier_parameter(mu_, parts_.least_mu());
    if (penalty_ > options_.chen_goldfarb_penalty && parts_.monitor.at_stationary_violation())
      return Status::infeasible;
    if (constraint_qualification_fails()) return Status::singular;
    return parts_.step_or_give_up([&](double least_shift) { return step(least_shift); });
  }

  double penalty() const override { return penalty_; }

 private:
  bool barrier_problem_solved() const {
    return parts_.iterate.absolute_barrier_error(mu_) <= options_.chen_goldfarb_epsilon * mu_;
  }

  /// Step 3 stops at a singular matrix. That needs δ = 0, and so a feasible point, with dependent gradients.
  /// In floating point the usual sign is multipliers that grow without bound on the way there (Lemma 4.3).
  bool constraint_qualification_fails() const {
    return parts_.monitor.at_singular_point(options_.singular_tol) ||
           (!parts_.departs(Departure::dependent_rows) && parts_.steps.was_singular() &&
            parts_.monitor.is_feasible());
  }

  bool step(double least_shift) {
    // Step 3: the penalty step (1.4), and the corrected step (2.3) from the same factors.
    NewtonSteps& steps = parts_.steps;
    const double infeasibility = parts_.iterate.point().infeasibility();
    if (!steps.compute({steps.plain(mu_), Form::penalty, infeasibility / penalty_, least_shift}, parts_.step))
      return false;
    const StepEffect effect = steps.effect_of(parts_.step);
    const bool penalty_too_small = calls_for_larger_penalty(effect);
    const bool corrections = options_.chen_goldfarb_corrections == "on" &&
                             steps.solve(steps.plain(mu_), Form::proximal, corrected_);

    if (corrections && converges_at_once()) return true;
    const bool moved =
        (corrections && search_corrected(effect)) || search(parts_.step, effect, 0, StepKind::penalty);

    if (penalty_too_small) {  // Step 7
      penalty_ *= options_.chen_goldfarb_chi;
      short_step_ *= options_.chen_goldfarb_varsigma;
    }
    if (moved && parts_.departs(Departure::falling_penalty)) relax_penalty(effect);
    return moved;
  }

  /// A short, central step shows a minimum of Φ. There ‖y‖ = r unless g vanishes, so a ‖y‖ near r shows that
  /// r is too small (4.10).
  bool calls_for_larger_penalty(const StepEffect& effect) {
    const double kappa = options_.chen_goldfarb_kappa;
    if (effect.length > short_step_ ||
        penalty_ >= options_.chen_goldfarb_eta * std::sqrt(effect.new_y_squares))
      return false;
    const Centrality::Result products = parts_.centrality(mu_, &parts_.step);
    return products.smallest >= mu_ / kappa && products.largest <= kappa * mu_;
  }

  /// An r far above the multipliers makes steps along curved constraints short, so it falls after one that
  /// was cut.
  void relax_penalty(const StepEffect& effect) {
    const double ample = std::max(least_ample_penalty, ample_penalty_ratio * std::sqrt(effect.new_y_squares));
    if (parts_.report.taken.trials == 1 || penalty_ <= options_.chen_goldfarb_chi * ample ||
        penalty_falls_ == most_penalty_falls)
      return;
    penalty_ /= options_.chen_goldfarb_chi;
    ++penalty_falls_;
  }

  /// Near a solution one step solves each barrier problem, whatever Φ does. Taking it makes the convergence
  /// superlinear (Step 4).
  bool converges_at_once() {
    if (corrected_.reach() < 1) return false;
    const StepRule whole{.mu = mu_, .boundary_fraction = 1};
    return parts_.record(
        parts_.search.take_on_probation(corrected_, 1, whole, [&] { return barrier_problem_solved(); }), mu_);
  }

  /// The corrected step inherits the global convergence of the penalty step if it is near that step, and if
  /// it descends on Φ in proportion to its curvature (4.2). That is (4.4), in Step 5.
  bool search_corrected(const StepEffect& of_penalty_step) {
    const StepEffect effect = parts_.steps.effect_of(corrected_);
    const double length = effect.length, other_length = of_penalty_step.length;
    const double inner =
        parts_.backend.reduce(parts_.form.size(), Dot{corrected_.v.data(), parts_.step.v.data()}).value;
    const double distance =
        std::sqrt(std::max(0.0, length * length - 2 * inner + other_length * other_length));
    const double exponent = options_.chen_goldfarb_vartheta;
    const bool near =
        distance <= options_.chen_goldfarb_kappa_bar *
                        std::max(std::pow(length, exponent), std::pow(other_length, 1 / exponent));
    const double curvature = effect.curvature + inverse_dual_shift() * effect.squares;
    const bool descends = slope(corrected_, effect) <= -options_.chen_goldfarb_nu * curvature;
    return near && descends && search(corrected_, effect, 1, StepKind::newton);
  }

  /// r / ‖g‖, or 0 where g vanishes, since then so does A Δv.
  double inverse_dual_shift() const {
    const double infeasibility = parts_.iterate.point().infeasibility();
    return infeasibility > 0 ? penalty_ / infeasibility : 0;
  }

  /// The slope of Φ along a step is ∇φᵀΔv + r gᵀA Δv / ‖g‖: (2.47) and (4.5).
  double slope(const Direction& step, const StepEffect& effect) const {
    return step.measures.slope + inverse_dual_shift() * effect.with_residual;
  }

  /// Armijo's rule on Φ (4.7). The multipliers step in full, and each z is then clipped to a range around
  /// μ over its gap (4.9). That is Step 6.
  bool search(const Direction& step, const StepEffect& effect, int corrections, StepKind kind) {
    const StepRule rule{.mu = mu_,
                        .shrink = options_.chen_goldfarb_beta,
                        .corrections = corrections,
                        .z = StepRule::BoundMultipliers::clipped,
                        .y = StepRule::Multipliers::full,
                        .limits = {.low = mu_,
                                   .high = options_.chen_goldfarb_gamma * mu_,
                                   .most_kept = options_.chen_goldfarb_theta}};
    Armijo armijo(l2_penalty(mu_, penalty_), parts_.iterate.point(), slope(step, effect),
                  options_.chen_goldfarb_sigma);
    return parts_.record(parts_.search.search(step, rule, armijo), mu_, kind);
  }

  MethodParts& parts_;
  const Options& options_;
  Direction corrected_;
  double mu_;
  double penalty_;     ///< r
  double short_step_;  ///< π
  int penalty_falls_ = 0;
};

}  // namespace

std::unique_ptr<Method> make_chen_goldfarb(MethodParts& parts) {
  return std::make_unique<ChenGoldfarb>(parts);
}

}  // namespace thalweg

// L. Chen and D. Goldfarb, "On the fast local convergence of interior-point ℓ2-penalty methods for nonlinear
// programming" (2006), Algorithm 3.1.

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

using Form = NewtonSteps::Form;

class ChenGoldfarb final : public Method {
 public:
  explicit ChenGoldfarb(MethodParts& parts)
      : parts_(parts),
        options_(parts.options),
        corrected_(parts.make_direction()),
        mu_(parts.first_mu(options_.mu_init)),
        penalty_(options_.chen_goldfarb_penalty),
        small_step_(options_.chen_goldfarb_pi) {
    parts.estimate_multipliers();
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    // Step 2
    while (barrier_problem_solved() && mu_ > parts_.monitor.least_mu())
      mu_ = next_barrier_parameter(mu_, parts_.monitor.least_mu());
    if (penalty_ > options_.chen_goldfarb_penalty && parts_.monitor.at_stationary_violation())
      return Status::infeasible;  // Theorem 4.2
    return parts_.step_or_give_up([&](double shift) { return step(shift); });
  }

 private:
  bool barrier_problem_solved() const { return parts_.iterate.barrier_error(mu_) <= 10 * mu_; }

  bool step(double least_shift) {
    // Step 3
    NewtonSteps& steps = parts_.steps;
    const double delta = parts_.iterate.point().infeasibility() / penalty_;
    if (!steps.compute({steps.plain(mu_), Form::penalty, delta, least_shift}, parts_.step))
      return false;  // (1.4)
    const StepEffect effect = steps.effect_of(parts_.step);
    const bool penalty_too_small = calls_for_larger_penalty(effect);
    const bool corrections = options_.chen_goldfarb_corrections == "on" &&
                             steps.solve(steps.plain(mu_), Form::proximal, corrected_);  // (2.3)

    const bool moved = (corrections && (converges_at_once() || search_corrected(effect))) ||
                       search(parts_.step, effect, 0, 'r');

    // Step 7
    if (penalty_too_small || (!moved && effect.linearized() > parts_.iterate.point().infeasibility() /
                                                                  options_.chen_goldfarb_eta)) {
      penalty_ *= options_.chen_goldfarb_chi;
      small_step_ *= options_.chen_goldfarb_varsigma;
    }
    if (moved) relax_penalty(effect);
    return moved;
  }

  /// An r far above the multipliers makes steps along curved constraints short. The paper's r never falls.
  /// Ours may, a bounded number of times, which leaves its convergence proof intact.
  void relax_penalty(const StepEffect& effect) {
    const double ample = std::max(0.01, 10 * std::sqrt(effect.new_y_squares));
    if (parts_.report.taken.trials == 1 || penalty_ <= options_.chen_goldfarb_chi * ample ||
        relaxations_left_ == 0)
      return;
    penalty_ /= options_.chen_goldfarb_chi;
    --relaxations_left_;
  }

  /// (4.10)
  bool calls_for_larger_penalty(const StepEffect& effect) {
    const double kappa = options_.chen_goldfarb_kappa;
    if (effect.length > small_step_ ||
        penalty_ >= options_.chen_goldfarb_eta * std::sqrt(effect.new_y_squares))
      return false;
    const Centrality::Result products = parts_.centrality(mu_, &parts_.step);
    return products.smallest >= mu_ / kappa && products.largest <= kappa * mu_;
  }

  /// Step 4
  bool converges_at_once() {
    if (corrected_.reach() < 1 || parts_.iterate.point().residual_norms.max() > 1) return false;
    const StepRule whole{.mu = mu_, .boundary_fraction = 1};
    return parts_.record(
        parts_.search.take_on_probation(corrected_, 1, whole, [&] { return barrier_problem_solved(); }), mu_);
  }

  /// Step 5: the step of (2.3) is used if it passes (4.4), with the second-order correction (2.4).
  bool search_corrected(const StepEffect& plain) {
    constexpr double kappa_bar = 10, vartheta = 0.5, nu = 0.1;
    const StepEffect effect = parts_.steps.effect_of(corrected_);
    const double inner =
        parts_.backend.reduce(parts_.form.size(), Dot{corrected_.v.data(), parts_.step.v.data()}).value;
    const double distance =
        std::sqrt(std::max(0.0, effect.length * effect.length - 2 * inner + plain.length * plain.length));
    const double infeasibility = parts_.iterate.point().infeasibility();
    const double curvature =
        effect.curvature + (infeasibility > 0 ? penalty_ / infeasibility * effect.squares : 0);  // (4.2)
    const bool near = distance <= kappa_bar * std::max(std::pow(effect.length, vartheta),
                                                       std::pow(plain.length, 1 / vartheta));
    return near && slope(corrected_, effect) <= -nu * curvature && search(corrected_, effect, 1, ' ');
  }

  /// The directional derivative of Φ, (2.47) and (4.5).
  double slope(const Direction& step, const StepEffect& effect) const {
    const double infeasibility = parts_.iterate.point().infeasibility();
    return step.measures.slope + (infeasibility > 0 ? penalty_ * effect.with_residual / infeasibility : 0);
  }

  /// Step 6: (4.7), and (4.9) for the multipliers.
  bool search(const Direction& step, const StepEffect& effect, int corrections, char kind) {
    const StepRule rule{.mu = mu_,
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
  double small_step_;  ///< π
  int relaxations_left_ = 30;
};

}  // namespace

std::unique_ptr<Method> make_chen_goldfarb(MethodParts& parts) {
  return std::make_unique<ChenGoldfarb>(parts);
}

}  // namespace thalweg

// I. Griva, D. Shanno, R. Vanderbei and H. Benson, "Global convergence of a primal-dual interior-point method
// for nonlinear programming" (2008), Figure 1.

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

class Griva final : public Method {
 public:
  explicit Griva(MethodParts& parts)
      : parts_(parts),
        options_(parts.options),
        next_step_(parts.make_direction()),
        kept_y_(parts.backend, parts.form.m()),
        beta_(options_.griva_beta) {
    parts.estimate_multipliers();
    note_progress();
    dual_shift_ = std::min(error_, 1 / beta_);
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    if (beta_ >= options_.griva_big) return parts_.give_up();
    if (primal_mode_ && parts_.monitor.at_stationary_violation()) return Status::infeasible;
    return parts_.step_or_give_up([&](double shift) {
      if (!std::exchange(have_step_, false) && !compute(shift, parts_.step)) return false;
      return (!primal_mode_ && primal_dual_step()) || augmented_lagrangian_step();
    });
  }

 private:
  /// ν_μ, and ν for μ = 0.
  double merit(double mu) const { return parts_.iterate.barrier_error(mu); }

  /// (11), with (13).
  bool compute(double least_shift, Direction& step) {
    return parts_.steps.compute(
        {parts_.steps.plain(mu_), NewtonSteps::Form::proximal, dual_shift_, least_shift}, step);
  }

  /// (19) and (20), after ν has fallen.
  void note_progress() {
    error_ = merit(0);
    mu_ = std::max(parts_.monitor.least_mu(), std::min(options_.griva_delta * error_, error_ * error_));
    barrier_error_ = merit(mu_);
    dual_shift_ = std::min(barrier_error_, 1 / beta_);
  }

  /// (21)
  double boundary_fraction() const { return std::max(0.95, 1 - std::max(error_, 1e-12)); }

  /// Line 11. The new point must cut ν, and need no primal regularization.
  bool primal_dual_step() {
    const StepRule rule{
        .mu = mu_, .boundary_fraction = boundary_fraction(), .y = StepRule::Multipliers::with_bounds};
    const auto before = std::tuple(error_, mu_, barrier_error_, dual_shift_);
    const double mu = mu_;
    const auto succeeds = [&] {
      if (merit(0) > options_.griva_q * error_) return false;
      note_progress();
      return compute(0, next_step_) && parts_.steps.regularization().primal == 0;
    };
    if (!parts_.record(parts_.search.take_on_probation(
                           parts_.step, parts_.step.primal_length(rule.boundary_fraction), rule, succeeds),
                       mu)) {
      std::tie(error_, mu_, barrier_error_, dual_shift_) = before;
      return false;
    }
    std::swap(parts_.step, next_step_);
    have_step_ = true;
    ++dual_updates_;
    return true;
  }

  /// Line 12: Armijo's rule (22) on the augmented Lagrangian, with y as it is.
  bool augmented_lagrangian_step() {
    primal_mode_ = true;
    const double beta = 1 / dual_shift_;
    beta_ = beta;
    Iterate& iterate = parts_.iterate;
    const auto lagrangian = [&](const Point& point) {
      const double linear =
          parts_.backend.reduce(parts_.form.m(), Dot{iterate.y.data(), point.residual.data()}).value;
      return point.barrier_function(mu_) + linear + beta / 2 * point.residual_norms.squares;
    };
    const StepEffect effect = parts_.steps.effect_of(parts_.step);
    Armijo armijo(lagrangian, iterate.point(),
                  parts_.step.measures.slope + effect.with_y + beta * effect.with_residual,
                  options_.griva_eta);
    const StepRule rule{
        .mu = mu_, .boundary_fraction = boundary_fraction(), .y = StepRule::Multipliers::frozen};
    const bool moved = parts_.record(parts_.search.search(parts_.step, rule, armijo), mu_, 'a');
    update_multipliers(beta, !moved);
    return moved;
  }

  /// Lines 13 to 16. A `stuck` line search counts as a minimum of the augmented Lagrangian.
  void update_multipliers(double beta, bool stuck) {
    Iterate& iterate = parts_.iterate;
    kept_y_.copy_from(iterate.y);
    parts_.backend.for_each(parts_.form.m(), Combine{iterate.y.data(), 1, iterate.y.data(), beta,
                                                     iterate.point().residual.data()});  // (23)
    iterate.refresh();
    const double enough = options_.griva_q * barrier_error_;
    if (merit(mu_) <= enough) {
      barrier_error_ = merit(mu_);
      ++dual_updates_;
      primal_mode_ = false;
      if (merit(0) <= options_.griva_q * error_) note_progress();
      return;
    }
    // With ŷ in place, the dual residual is the gradient of the augmented Lagrangian.
    const double infeasibility = iterate.point().residual_norms.max();
    const double gradient = iterate.barrier_optimality(mu_);
    if (infeasibility > enough && (stuck || gradient <= std::min(options_.griva_tau * infeasibility,
                                                                 beta / std::max(1, dual_updates_)))) {
      beta_ = 2 * beta;
      dual_shift_ = 1 / beta_;
    }
    iterate.y.copy_from(kept_y_);
    iterate.refresh();
  }

  MethodParts& parts_;
  const Options& options_;
  Direction next_step_;
  Vector kept_y_;
  bool have_step_ = false, primal_mode_ = false;
  double error_ = 0, barrier_error_ = 0;  ///< r and r_μ
  double mu_ = 0, beta_;
  double dual_shift_ = 0;  ///< λ_d
  int dual_updates_ = 0;   ///< k
};

}  // namespace

std::unique_ptr<Method> make_griva(MethodParts& parts) { return std::make_unique<Griva>(parts); }

}  // namespace thalweg

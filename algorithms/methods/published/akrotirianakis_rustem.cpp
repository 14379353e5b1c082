// I. Akrotirianakis and B. Rustem, "Globally convergent interior-point algorithm for nonlinear programming"
// (2005), Algorithm 2.1.

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

class AkrotirianakisRustem final : public Method {
 public:
  explicit AkrotirianakisRustem(MethodParts& parts)
      : parts_(parts), options_(parts.options), mu_(parts.first_mu(options_.mu_init)) {
    parts.estimate_multipliers();
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    // Step 2.1
    const double residual = kkt_norm(mu_);
    if (residual <= options_.akrotirianakis_eta * mu_ && nearly_feasible()) {
      lower_barrier_parameter(residual);  // Step 3
      on_kkt_norm_ = false;
    }
    ++inner_iterations_;
    return parts_.step_or_give_up([&](double shift) { return step(shift); });
  }

 private:
  bool nearly_feasible() const {
    return parts_.iterate.point().residual_norms.squares <= options_.akrotirianakis_epsilon_g;
  }

  /// ‖F‖ of (3)
  double kkt_norm(double mu) {
    const Iterate& iterate = parts_.iterate;
    const double weight = iterate.residual_weight(mu);
    return std::sqrt(weight * weight *
                         (iterate.residuals().dual_squares + iterate.point().residual_norms.squares) +
                     parts_.centrality(mu).distance_squares);
  }

  /// Section 2.4
  void lower_barrier_parameter(double residual) {
    const bool central = residual <= 0.1 * options_.akrotirianakis_eta * mu_;
    const double rate = central ? 0.85 : 0.95;
    const double extra = central ? (mu_ < 1e-4 ? 2 : 1) * options_.akrotirianakis_sigma : 0;
    mu_ = std::max(parts_.monitor.least_mu(),
                   std::min(rate * mu_, 0.01 * std::pow(rate, inner_iterations_ + extra) * kkt_norm(0)));
    inner_iterations_ = 0;
  }

  bool step(double least_shift) {
    // Step 2.2
    Direction& step = parts_.step;
    if (!parts_.steps.compute({.centering = parts_.steps.plain(mu_), .least_primal_shift = least_shift},
                              step))
      return false;

    // Step 2.3
    const double squares = parts_.iterate.point().residual_norms.squares;
    const double excess = step.measures.slope + hessian_norm_squared();
    if (excess - penalty_ * squares > 0 && squares > 0) {
      if (nearly_feasible()) {
        on_kkt_norm_ = on_kkt_norm_ || !parts_.steps.was_shifted();
      } else {
        penalty_ = std::max(excess / squares, penalty_ + options_.akrotirianakis_delta);
      }
    }

    // Step 2.4
    if (on_kkt_norm_ && search_on_kkt_norm()) return true;
    on_kkt_norm_ = false;
    return search_on_penalty_function();
  }

  /// ‖Δx‖²_H. H is the Hessian of the augmented Lagrangian, whose term c AᵀA gives c ‖g‖². The exact Hessian
  /// is positive only along the constraints, so its share is kept from being negative.
  double hessian_norm_squared() {
    return std::max(0.0, parts_.steps.effect_of(parts_.step).curvature) +
           penalty_ * parts_.iterate.point().residual_norms.squares;
  }

  /// Φ of (6), and the dual step of section 2.3.
  bool search_on_penalty_function() {
    const auto merit = [&](const Point& point) {
      return point.barrier_function(mu_) + penalty_ / 2 * point.residual_norms.squares;
    };
    const Point& point = parts_.iterate.point();
    Armijo armijo(merit, point, parts_.step.measures.slope - penalty_ * point.residual_norms.squares,
                  options_.akrotirianakis_rho);  // (8)
    const StepRule rule{.mu = mu_,
                        .boundary_fraction = options_.akrotirianakis_gamma,
                        .shrink = options_.akrotirianakis_beta,
                        .z = StepRule::BoundMultipliers::in_box,
                        .y = StepRule::Multipliers::with_bounds,
                        .limits = ProductLimits::box(options_.akrotirianakis_box_low * mu_ / 2,
                                                     2 * options_.akrotirianakis_box_high * mu_)};
    return parts_.record(parts_.search.search(parts_.step, rule, armijo), mu_);
  }

  /// The second merit function, ‖F‖² of (9), whose slope along a Newton step is −2 ‖F‖².
  bool search_on_kkt_norm() {
    constexpr int most_trials = 10;
    const double gamma = options_.akrotirianakis_gamma;
    const StepRule rule{.mu = mu_, .z = StepRule::BoundMultipliers::with_primal};
    const double before = kkt_norm(mu_);
    double alpha = std::min(parts_.step.primal_length(gamma), parts_.step.dual_length(gamma));
    for (int trial = 1; trial <= most_trials; ++trial, alpha *= options_.akrotirianakis_beta) {
      const auto enough = [&] {
        return kkt_norm(mu_) <= std::sqrt(1 - 2 * options_.akrotirianakis_rho * alpha) * before;
      };
      if (!parts_.record(parts_.search.take_on_probation(parts_.step, alpha, rule, enough), mu_, 'e'))
        continue;
      parts_.report.taken.trials = trial;
      return true;
    }
    return false;
  }

  MethodParts& parts_;
  const Options& options_;
  double mu_;
  double penalty_ = 0;  ///< c
  bool on_kkt_norm_ = false;
  int inner_iterations_ = 0;  ///< k
};

}  // namespace

std::unique_ptr<Method> make_akrotirianakis_rustem(MethodParts& parts) {
  return std::make_unique<AkrotirianakisRustem>(parts);
}

}  // namespace thalweg

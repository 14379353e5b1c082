// I. Akrotirianakis and B. Rustem, "Globally convergent interior-point algorithm for nonlinear programming"
// (2005), Algorithm 2.1.
//
// Newton's steps are judged by the quadratic penalty function  Φ = φ + ½ c ‖g‖²,  where φ is the barrier
// function and g the constraints' residual. As g vanishes, only an enormous c would make a step descend on Φ.
// There the method switches to a second merit function, the norm ‖F‖ of the barrier problem's optimality
// conditions. That alone would be drawn to saddle points too, but by then Φ has led near a minimum.
//
//   repeat
//     if ‖F‖ ≤ η μ and g is tiny: lower μ, and return to Φ
//     solve the Newton system
//     if the step does not descend on Φ by at least its own curvature:
//       if g is tiny, switch to ‖F‖; else raise c until it does
//     on Φ:   backtrack along Δv, then step y and z as far as keeps every gap · z in a box around μ
//     on ‖F‖: backtrack along Δv, Δy and Δz together

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

/// The constants of the barrier rule (section 2.4).
struct BarrierSchedule {
  static constexpr double usual_rate = 0.95, fast_rate = 0.85;
  static constexpr double share_of_error = 0.01;
  static constexpr double well_centred = 0.1;  ///< as a share of η μ, which earns the fast rate
  static constexpr double small_mu = 1e-4;     ///< below which that rate counts double
};

/// Newton's step descends on ‖F‖ only if the Hessian was not shifted, so a long search is futile.
constexpr int most_trials_on_kkt_norm = 10;

class AkrotirianakisRustem final : public Method {
 public:
  explicit AkrotirianakisRustem(MethodParts& parts)
      : parts_(parts), options_(parts.options), mu_(parts.first_mu(options_.mu_init)) {
    parts.estimate_multipliers();
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    const double residual = parts_.kkt_norm(mu_);
    if (residual <= options_.akrotirianakis_eta * mu_ && nearly_feasible()) {  // Step 2.1
      lower_barrier_parameter(residual);
      on_kkt_norm_ = false;
    }
    ++iterations_;
    return parts_.step_or_give_up([&](double least_shift) { return step(least_shift); });
  }

  double penalty() const override { return penalty_; }

 private:
  double residual_squares() const { return parts_.iterate.point().residual_norms.squares; }
  bool nearly_feasible() const { return residual_squares() <= options_.akrotirianakis_epsilon_g; }

  /// μ falls to a share of the error in the original problem. The share shrinks with the iterations taken,
  /// and faster from a point that is close to the central path (Step 3, and section 2.4).
  void lower_barrier_parameter(double residual) {
    using Schedule = BarrierSchedule;
    const bool centred = residual <= Schedule::well_centred * options_.akrotirianakis_eta * mu_;
    const double rate = centred ? Schedule::fast_rate : Schedule::usual_rate;
    const double bonus = centred ? (mu_ < Schedule::small_mu ? 2 : 1) * options_.akrotirianakis_sigma : 0;
    const double by_error =
        Schedule::share_of_error * std::pow(rate, iterations_ + bonus) * parts_.kkt_norm(0);
    mu_ = std::max(parts_.least_mu(), std::min(rate * mu_, by_error));
  }

  bool step(double least_shift) {
    // The paper's system (4) has the further term c Aᵀg. That only changes the meaning of y (Step 2.2).
    if (!parts_.steps.compute({.centering = parts_.steps.plain(mu_), .least_primal_shift = least_shift},
                              parts_.step))
      return false;
    ensure_descent();
    if (on_kkt_norm_) {
      if (search_on_kkt_norm()) return true;
      if (!parts_.departs(Departure::switch_back)) return false;
      on_kkt_norm_ = false;
    }
    return search_on_penalty_function();
  }

  /// Since A Δv = −g, the slope of Φ is ∇φᵀΔv − c ‖g‖² (8). It must be below minus the step's curvature, by a
  /// larger c or else by a switch to ‖F‖ (Steps 2.3 and 2.4).
  void ensure_descent() {
    const double squares = residual_squares();
    const double excess = parts_.step.measures.slope + curvature();
    if (squares == 0 || excess <= penalty_ * squares) return;
    if (nearly_feasible()) {
      on_kkt_norm_ = true;
    } else {
      penalty_ = std::max(excess / squares, penalty_ + options_.akrotirianakis_delta);
    }
  }

  /// ‖Δv‖²_H, where H is the Hessian of the augmented Lagrangian, whose term c AᵀA gives c ‖g‖². The exact
  /// Hessian is positive only along the constraints, so its share is kept from being negative.
  double curvature() {
    return std::max(0.0, parts_.steps.effect_of(parts_.step).curvature) + penalty_ * residual_squares();
  }

  /// Armijo's rule on Φ (6). The box on the products keeps z bounded while μ is fixed (section 2.3).
  bool search_on_penalty_function() {
    const auto merit = [&](const Point& point) {
      return point.barrier_function(mu_) + penalty_ / 2 * point.residual_norms.squares;
    };
    Armijo armijo(merit, parts_.iterate.point(), parts_.step.measures.slope - penalty_ * residual_squares(),
                  options_.akrotirianakis_rho);
    const StepRule rule{.mu = mu_,
                        .boundary_fraction = options_.akrotirianakis_gamma,
                        .shrink = options_.akrotirianakis_beta,
                        .z = parts_.box_rule(),
                        .y = StepRule::Multipliers::with_bounds,
                        .limits = ProductLimits::box(options_.akrotirianakis_box_low * mu_ / 2,
                                                     2 * options_.akrotirianakis_box_high * mu_)};
    return parts_.record(parts_.search.search(parts_.step, rule, armijo), mu_);
  }

  /// Armijo's rule on ‖F‖² (9), whose slope along Newton's step is −2 ‖F‖². F depends on the multipliers, so
  /// each trial is a whole step, which is undone if it fails.
  bool search_on_kkt_norm() {
    const double gamma = options_.akrotirianakis_gamma;
    const StepRule rule{.mu = mu_, .z = StepRule::BoundMultipliers::with_primal};
    const double before = parts_.kkt_norm(mu_);
    double alpha = std::min(parts_.step.primal_length(gamma), parts_.step.dual_length(gamma));
    const auto falls_enough = [&] {
      return parts_.kkt_norm(mu_) <= std::sqrt(1 - 2 * options_.akrotirianakis_rho * alpha) * before;
    };
    for (int trial = 1; alpha > machine_epsilon; ++trial, alpha *= options_.akrotirianakis_beta) {
      if (trial > most_trials_on_kkt_norm && parts_.departs(Departure::switch_back)) break;
      if (parts_.record(parts_.search.take_on_probation(parts_.step, alpha, rule, falls_enough), mu_,
                        StepKind::by_kkt_error)) {
        parts_.report.taken.trials = trial;
        return true;
      }
    }
    return false;
  }

  MethodParts& parts_;
  const Options& options_;
  double mu_;
  double penalty_ = 0;  ///< c
  bool on_kkt_norm_ = false;
  int iterations_ = 0;  ///< k
};

}  // namespace

std::unique_ptr<Method> make_akrotirianakis_rustem(MethodParts& parts) {
  return std::make_unique<AkrotirianakisRustem>(parts);
}

}  // namespace thalweg

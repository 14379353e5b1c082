// H. Yamashita, H. Yabe and T. Tanabe, "A globally and superlinearly convergent primal-dual interior point
// trust region method for large scale constrained optimization" (2005), Algorithm IPTR.
//
// Each barrier problem is solved by a trust region on the merit function  F = φ + ρ ‖g‖₁,  where φ is the
// barrier function and g the constraints' residual (trust_region.hpp). Near a solution F can reject the very
// Newton steps that would converge fastest: the Maratos effect. So the first step after each fall of μ is a
// plain Newton step, which may raise F.
//
//   repeat
//     if the barrier problem's error is below M_c μ:
//       lower μ to about the original problem's error to the power 1 + τ
//       take Newton's step, as far as the bounds allow, if F stays below its value at the very start
//     else, or if that fails:
//       take one trust-region step
//
// In the end every Newton step solves its barrier problem, and the convergence is superlinear (Theorem 8).
// The scaling of section 6.3.2 is part of the standard form.

#include "algorithms/methods/methods.hpp"
#include "algorithms/methods/published/yamashita/trust_region.hpp"

namespace thalweg {
namespace {

/// Far from a solution a power of the error need not be small, and the paper asks only that μ fall.
constexpr double slowest_fall_of_mu = 0.2;

class Yamashita final : public Method {
 public:
  explicit Yamashita(MethodParts& parts) : parts_(parts), options_(parts.options), trust_region_(parts) {
    Iterate& iterate = parts.iterate;
    const Point& start = iterate.point();
    first_ = {start.objective, start.barrier_terms, start.residual_norms.sum};
    // The starting values of section 6.3.1, and M_c of section 6.3.3.
    if (!parts.warm) iterate.center_bound_multipliers(infinity, std::max(1.0, gradient_norm()));
    parts.estimate_multipliers();
    mu_ = parts.first_mu(std::max(1.0, iterate.residuals().product_sum / std::max(1, parts.form.size())));
    // A start on the central path has no error, and M_c = 0 could never be met again.
    tolerance_factor_ = std::max(1.0, options_.yamashita_mc * error(mu_));
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    if (error(mu_) <= tolerance_factor_ * mu_) {  // (3.1)
      // Step 1. μ and the distance kept from the bounds both vanish with the error, as (L5) asks.
      const double residual = error(0);
      mu_ = std::max(parts_.least_mu(),
                     std::min(slowest_fall_of_mu * mu_, std::pow(residual, 1 + options_.yamashita_tau)));
      if (parts_.departs(Departure::falling_penalty)) trust_region_.forget_penalty();
      if (try_nonmonotone_step(boundary_fraction_for(residual, options_.yamashita_gamma)))
        return std::nullopt;
    }
    return parts_.step_or_give_up(
        [&](double least_shift) { return trust_region_.step(mu_, least_shift); });  // Step 3
  }

  double penalty() const override { return trust_region_.penalty(); }

 private:
  /// What F is made of at a point, so that it can be formed for any μ and ρ.
  struct MeritTerms {
    double objective, barrier_terms, violation;
  };

  double gradient_norm() {
    return parts_.backend.reduce(parts_.form.n(), Norms{parts_.form.gradient().data()}).sum;
  }

  /// The barrier problem's error: the largest of its three residuals, each in the 1-norm and relative to its
  /// own natural size (section 6.3.3).
  double error(double mu) {
    const Iterate& iterate = parts_.iterate;
    const double n = std::max(1, parts_.form.n());
    const double size_of_v = parts_.backend.reduce(parts_.form.size(), Norms{iterate.point().v.data()}).sum;
    const double dual = iterate.residuals().dual_sum / std::max(n, gradient_norm());
    const double primal =
        iterate.point().residual_norms.sum / std::max({1.0, 1.0 * parts_.form.m(), first_.violation});
    const double products =
        parts_.centrality(mu).distance_sum / std::max(n, size_of_v + iterate.residuals().multiplier_sum);
    return std::max(iterate.residual_weight(mu) * std::max(dual, primal), products);
  }

  /// Step 2, which a singular matrix skips (Step 2.1). The bound on F is the largest that Step 2.4 allows for
  /// λ.
  bool try_nonmonotone_step(double boundary_fraction) {
    NewtonSteps& steps = parts_.steps;
    Direction& step = parts_.step;
    if (!steps.compute({steps.plain(mu_)}, step) || steps.was_singular()) return false;
    const double penalty = trust_region_.raise_penalty(steps.effect_of(step));
    const double bound = std::max(first_.objective + mu_ * first_.barrier_terms + penalty * first_.violation,
                                  barrier_penalty(parts_.iterate.point(), mu_, penalty));
    const StepRule rule{
        .mu = mu_, .boundary_fraction = boundary_fraction, .y = StepRule::Multipliers::with_bounds};
    const auto under_bound = [&](const Point& trial) {
      return at_most(barrier_penalty(trial, mu_, penalty), bound, bound);
    };
    return parts_.record(parts_.search.take(step, step.primal_length(boundary_fraction), rule, under_bound),
                         mu_, StepKind::nonmonotone);
  }

  MethodParts& parts_;
  const Options& options_;
  TrustRegion trust_region_;
  MeritTerms first_{};
  double mu_ = 1;
  double tolerance_factor_ = 1;  ///< M_c
};

}  // namespace

std::unique_ptr<Method> make_yamashita(MethodParts& parts) { return std::make_unique<Yamashita>(parts); }

}  // namespace thalweg

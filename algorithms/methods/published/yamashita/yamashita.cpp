// H. Yamashita, H. Yabe and T. Tanabe, "A globally and superlinearly convergent primal-dual interior point
// trust region method for large scale constrained optimization" (2005), Algorithm IPTR. The scaling of
// section 6.3.2 is part of the standard form.

#include "algorithms/methods/methods.hpp"
#include "algorithms/methods/published/yamashita/trust_region.hpp"

namespace thalweg {
namespace {

class Yamashita final : public Method {
 public:
  explicit Yamashita(MethodParts& parts) : parts_(parts), options_(parts.options), trust_region_(parts) {
    // Section 6.3.1
    const Iterate& iterate = parts.iterate;
    const Point& start = iterate.point();
    first_ = {start.objective, start.barrier_terms, start.residual_norms.sum};
    parts.estimate_multipliers();
    mu_ = parts.first_mu(std::max(1.0, iterate.residuals().product_sum / std::max(1, parts.form.size())));
    tolerance_factor_ = std::max(1.0, options_.yamashita_mc * error(mu_));  // section 6.3.3
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    if (error(mu_) <= tolerance_factor_ * mu_) {  // (3.1)
      // Step 1, with μ and γ as section 4 needs them for a superlinear rate.
      const double residual = error(0);
      mu_ = std::max(parts_.monitor.least_mu(),
                     std::min(0.2 * mu_, std::pow(residual, 1 + options_.yamashita_tau)));
      trust_region_.start_barrier_problem();
      if (nonmonotone_step(std::max(options_.yamashita_gamma, 1 - std::max(residual, 1e-12))))
        return std::nullopt;
    }
    return parts_.step_or_give_up([&](double shift) { return trust_region_.step(mu_, shift); });  // Step 3
  }

 private:
  /// φ(w, μ) of section 6.3.3
  double error(double mu) {
    const Iterate& iterate = parts_.iterate;
    const double n = std::max(1, parts_.form.n());
    const auto [gradient, v] =
        parts_.backend.reduce_all(Over{parts_.form.n(), Norms{parts_.form.gradient().data()}},
                                  Over{parts_.form.size(), Norms{iterate.point().v.data()}});
    const double weight = iterate.residual_weight(mu);
    return std::max(
        {weight * iterate.residuals().dual_sum / std::max(n, gradient.sum),
         weight * iterate.point().residual_norms.sum /
             std::max({1.0, 1.0 * parts_.form.m(), first_.violation}),
         parts_.centrality(mu).distance_sum / std::max(n, v.sum + iterate.residuals().multiplier_sum)});
  }

  /// Step 2: Newton's step is taken even if the merit function rises, so long as it stays under λ, its value
  /// at the start. That avoids the Maratos effect.
  bool nonmonotone_step(double gamma) {
    Direction& step = parts_.step;
    if (!parts_.steps.compute({parts_.steps.plain(mu_)}, step) || parts_.steps.was_shifted()) return false;
    const double penalty = trust_region_.raise_penalty(parts_.steps.effect_of(step));
    const double bound = std::max(first_.objective + mu_ * first_.barrier_terms + penalty * first_.violation,
                                  barrier_penalty(parts_.iterate.point(), mu_, penalty));
    const StepRule rule{.mu = mu_, .boundary_fraction = gamma, .y = StepRule::Multipliers::with_bounds};
    const auto under_bound = [&](const Point& trial) {
      return at_most(barrier_penalty(trial, mu_, penalty), bound, bound);
    };
    return parts_.record(parts_.search.take(step, step.primal_length(gamma), rule, under_bound), mu_, 'm');
  }

  struct Parts {
    double objective, barrier_terms, violation;
  };

  MethodParts& parts_;
  const Options& options_;
  TrustRegion trust_region_;
  Parts first_{};  ///< of the merit function at the start
  double mu_ = 1;
  double tolerance_factor_ = 1;  ///< M_c
};

}  // namespace

std::unique_ptr<Method> make_yamashita(MethodParts& parts) { return std::make_unique<Yamashita>(parts); }

}  // namespace thalweg

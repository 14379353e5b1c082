// X. Liu and J. Sun, "A robust primal-dual interior-point algorithm for nonlinear programs" (2004),
// Algorithms 3.4 and 5.1. The slack reset (3.36) is part of the standard form.

#include "algorithms/methods/methods.hpp"
#include "algorithms/methods/published/liu_sun/auxiliary_step.hpp"

namespace thalweg {
namespace {

class LiuSun final : public Method {
 public:
  explicit LiuSun(MethodParts& parts)
      : parts_(parts),
        options_(parts.options),
        auxiliary_(parts.make_direction()),
        target_(parts.backend, parts.form.m()),
        mu_(parts.first_mu(options_.liu_sun_mu_init)),
        penalty_(options_.liu_sun_penalty) {
    parts.match_multipliers_to_slacks();
    parts.report.mu = mu_;
  }

  std::optional<Status> iterate() override {
    // Step 7: (i) with Algorithm 5.1's Step 3, then (ii) and (iii).
    const double least_mu = parts_.monitor.least_mu();
    while (parts_.iterate.barrier_error(mu_) < mu_ && mu_ > least_mu)
      mu_ = std::max(least_mu, options_.liu_sun_tau * mu_);
    if (parts_.monitor.at_stationary_violation()) return Status::infeasible;
    if (parts_.monitor.at_singular_point(options_.singular_tol)) return Status::singular;
    return parts_.step_or_give_up([&](double shift) { return step(shift); });
  }

  /// Rounding can end the approach to a singular point early, so a stall needs less evidence.
  Status reconsider(Status status) override {
    const Monitor& monitor = parts_.monitor;
    const bool singular = status == Status::stalled && !monitor.has_solution() &&
                          monitor.at_singular_point(std::sqrt(options_.singular_tol));
    return singular ? Status::singular : status;
  }

 private:
  bool step(double least_shift) {
    // Steps 2 and 3. With the weighted Newton step as auxiliary step, the direction is Newton's
    // (Proposition 3.2).
    NewtonSteps& steps = parts_.steps;
    NewtonSteps::Request request{.centering = steps.plain(mu_), .least_primal_shift = least_shift};
    if (!steps.compute(request, parts_.step)) return false;
    const char kind = choose_auxiliary_step();
    request.residual = &target_;
    if (kind != ' ' && !steps.compute(request, parts_.step)) return false;  // (3.21)–(3.23)

    // Step 4
    const StepEffect effect = steps.effect_of(parts_.step);
    const double reduction = parts_.iterate.point().infeasibility() - effect.linearized();  // (3.32)
    const double model = parts_.step.measures.slope + std::max(0.0, effect.curvature) / 2;
    if (reduction > 0 && model > penalty_ * reduction)
      penalty_ = std::max(model / reduction, 2 * penalty_);  // (3.29), (3.30)

    // Steps 5 and 6, with (6.7) for the multipliers.
    const StepRule rule{
        .mu = mu_,
        .boundary_fraction = 0.995,
        .shrink = options_.liu_sun_delta,
        .z = StepRule::BoundMultipliers::in_box,
        .y = StepRule::Multipliers::with_bounds,
        .limits = ProductLimits::box(options_.liu_sun_box_low * mu_, options_.liu_sun_box_high * mu_)};
    Armijo armijo(l2_penalty(mu_, penalty_), parts_.iterate.point(),
                  parts_.step.measures.slope - penalty_ * reduction, options_.liu_sun_sigma);
    return parts_.record(parts_.search.search(parts_.step, rule, armijo), mu_, kind);
  }

  /// Algorithm 6.1. Returns the log's letter for its choice, and unless that is the Newton step, sets the
  /// target to −A d̃.
  char choose_auxiliary_step() {
    NewtonSteps& steps = parts_.steps;
    const Point& point = parts_.iterate.point();
    const Index m = parts_.form.m();
    if (point.infeasibility() == 0 || !steps.solve_for_feasibility(point, auxiliary_)) return ' ';
    // Q N + Aᵀλ = 0 and A N = −g give NᵀQN = gᵀλ.
    const double curvature = parts_.backend.reduce(m, Dot{point.residual.data(), auxiliary_.y.data()}).value;
    const AuxiliaryProblem problem{penalty_, point.infeasibility(), curvature, options_.liu_sun_nu};
    if (problem.accepts_newton()) return ' ';

    const bool found = steps.compute_cauchy_step(auxiliary_);
    const StepEffect cauchy = found ? steps.effect_of(auxiliary_) : StepEffect{};
    const auto [newton, along_cauchy] = problem.solve({-cauchy.with_residual, cauchy.squares});
    const Vector& change = found ? steps.constraint_change() : point.residual;
    parts_.backend.for_each(
        m, Combine{target_.data(), newton, point.residual.data(), -along_cauchy, change.data()});
    if (along_cauchy == 0) return 'n';
    return newton == 0 ? 's' : 'd';
  }

  MethodParts& parts_;
  const Options& options_;
  Direction auxiliary_;
  Vector target_;
  double mu_;
  double penalty_;  ///< ρ
};

}  // namespace

std::unique_ptr<Method> make_liu_sun(MethodParts& parts) { return std::make_unique<LiuSun>(parts); }

}  // namespace thalweg

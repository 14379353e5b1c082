// X. Liu and J. Sun, "A robust primal-dual interior-point algorithm for nonlinear programs" (2004),
// Algorithms 3.4 and 5.1.
//
// Newton's step insists on A Δv = −g, where g is the constraints' residual. Far from a feasible point that
// can drive slacks into their bounds, and jam the iterate there. This method first asks how much of g is
// worth removing: an auxiliary step d̃ roughly minimises  q(d) = ½ dᵀQ d + ρ ‖g + A d‖,  where Q is the
// Hessian with the barrier's terms. The real step then has to do only as much for the constraints as d̃ does.
//
//   repeat
//     if the barrier problem's error is below μ: lower μ
//     stop at a stationary point of ‖g‖, or at a feasible point where the gradients are dependent
//     choose d̃: the step that removes all of g, if that lowers q enough; else a shorter one
//     solve the Newton system with A Δv = A d̃
//     raise ρ until Δv descends on the merit function φ + ρ ‖g‖ by at least half its curvature
//     backtrack along Δv, and at each trial let a slack jump to its constraint's value if that is better
//     step y and z as far as keeps every gap · z in a box around μ
//
// The jump of the slacks (3.36) is part of the standard form. If ρ stays bounded the iterates tend to a
// solution, and otherwise to one of the two other stops (Theorem 4.13).

#include "algorithms/methods/methods.hpp"
#include "algorithms/methods/published/liu_sun/auxiliary_step.hpp"

namespace thalweg {
namespace {

constexpr double fraction_to_boundary = 0.995;  // (3.33)
/// The slope of ‖g‖ at which the paper's infeasible example ends (section 6.2).
constexpr double stationary_slope = 1e-6;

class LiuSun final : public Method {
 public:
  explicit LiuSun(MethodParts& parts)
      : parts_(parts),
        options_(parts.options),
        auxiliary_(parts.make_direction()),
        target_(parts.backend, parts.form.m()),
        mu_(parts.first_mu(options_.liu_sun_mu_init)),
        penalty_(options_.liu_sun_penalty) {
    parts.start_slacks_at_one();  // (6.10)
    parts.match_multipliers_to_slacks();
    parts.report.mu = mu_;
  }

  /// Step 7 has the three stops. The first only ends a barrier problem (Algorithm 5.1).
  std::optional<Status> iterate() override {
    if (parts_.kkt_norm(mu_) < mu_) mu_ = std::max(parts_.least_mu(), options_.liu_sun_tau * mu_);
    if (parts_.monitor.violation_stationarity() <= stationary_slope) return Status::infeasible;
    if (parts_.monitor.at_singular_point(options_.singular_tol)) return Status::singular;
    return parts_.step_or_give_up([&](double least_shift) { return step(least_shift); });
  }

  /// Rounding can end the approach to a singular point early, so a stall needs less evidence.
  Status reconsider(Status status) override {
    const Monitor& monitor = parts_.monitor;
    const bool singular = status == Status::stalled && !monitor.has_solution() &&
                          monitor.at_singular_point(std::sqrt(options_.singular_tol));
    return singular ? Status::singular : status;
  }

  double penalty() const override { return penalty_; }

 private:
  bool step(double least_shift) {
    // Steps 2 and 3. If d̃ removes all of g, the step is Newton's own (Proposition 3.2). So that is computed
    // first, and its factors serve to find d̃. Any other d̃ needs the system (3.21)–(3.23).
    NewtonSteps& steps = parts_.steps;
    NewtonSteps::Request request{.centering = steps.plain(mu_), .least_primal_shift = least_shift};
    if (!steps.compute(request, parts_.step)) return false;
    const StepKind kind =
        options_.liu_sun_auxiliary_step == "on" ? choose_auxiliary_step() : StepKind::newton;
    request.residual = &target_;
    if (kind != StepKind::newton && !steps.compute(request, parts_.step)) return false;

    // Step 4. The merit function's slope is at most ∇φᵀΔv − ρ · reduction (3.31). It must be below minus half
    // the curvature (3.29), and otherwise ρ at least doubles (3.30).
    const StepEffect effect = steps.effect_of(parts_.step);
    const double reduction = parts_.iterate.point().infeasibility() - effect.linearized();
    const double model = parts_.step.measures.slope + std::max(0.0, effect.curvature) / 2;
    if (reduction > 0 && model > penalty_ * reduction) penalty_ = std::max(model / reduction, 2 * penalty_);

    // Steps 5 and 6: Armijo's rule (3.34), and the box (6.7) for the multipliers.
    const StepRule rule{
        .mu = mu_,
        .boundary_fraction = fraction_to_boundary,
        .shrink = options_.liu_sun_delta,
        .z = parts_.box_rule(),
        .y = StepRule::Multipliers::with_bounds,
        .limits = ProductLimits::box(options_.liu_sun_box_low * mu_, options_.liu_sun_box_high * mu_)};
    Armijo armijo(l2_penalty(mu_, penalty_), parts_.iterate.point(),
                  parts_.step.measures.slope - penalty_ * reduction, options_.liu_sun_sigma);
    return parts_.record(parts_.search.search(parts_.step, rule, armijo), mu_, kind);
  }

  /// Chooses d̃ in the plane of the Newton step N and the steepest descent step C (Algorithm 6.1). Unless it
  /// is N itself, sets the target to −A d̃, which then stands in for g.
  StepKind choose_auxiliary_step() {
    NewtonSteps& steps = parts_.steps;
    const Point& point = parts_.iterate.point();
    const Index m = parts_.form.m();
    if (point.infeasibility() == 0 || !steps.solve_for_feasibility(point, auxiliary_))
      return StepKind::newton;
    // N solves Q N + Aᵀλ = 0 and A N = −g, which gives NᵀQ N = gᵀλ with no product with Q.
    const double curvature = parts_.backend.reduce(m, Dot{point.residual.data(), auxiliary_.y.data()}).value;
    const AuxiliaryProblem problem{penalty_, point.infeasibility(), curvature, options_.liu_sun_nu};
    if (problem.accepts_newton()) return StepKind::newton;

    const bool found = steps.compute_cauchy_step(auxiliary_);
    const StepEffect cauchy = found ? steps.effect_of(auxiliary_) : StepEffect{};
    const auto [along_newton, along_cauchy] = problem.solve({-cauchy.with_residual, cauchy.squares});
    const Vector& change = found ? steps.constraint_change() : point.residual;
    parts_.backend.for_each(
        m, Combine{target_.data(), along_newton, point.residual.data(), -along_cauchy, change.data()});
    if (along_cauchy == 0) return StepKind::truncated_newton;
    return along_newton == 0 ? StepKind::steepest_descent : StepKind::dog_leg;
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

// I. Griva, D. Shanno, R. Vanderbei and H. Benson, "Global convergence of a primal-dual interior-point method
// for nonlinear programming" (2008), Figure 1.
//
// The method trusts a full primal-dual step only while it pays. Otherwise it freezes y, and minimises the
// augmented Lagrangian  L = φ + yᵀg + ½ β ‖g‖²,  where φ is the barrier function and g the constraints'
// residual. One Newton system serves both: with the dual shift δ = 1 / β, its Δv descends on L.
//
//   record the error in the optimality conditions, and choose μ from it
//   repeat
//     solve the Newton system with the dual shift δ
//     if y is not frozen, and the full step cuts the recorded error by q, and needs no shift where it ends:
//       take it, record the new error, and choose μ and δ from that
//     else
//       freeze y, and backtrack along Δv until L falls enough
//       if L is nearly at its minimum, try the multipliers ŷ = y + β g:
//         if they cut the barrier problem's recorded error by q, keep them and thaw y
//         else double β
//
// Near a solution every full step is taken, and μ ≈ error² makes the convergence quadratic.

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

/// A step may always go this share of the way to a bound (21).
constexpr double least_boundary_fraction = 0.95;

class Griva final : public Method {
 public:
  explicit Griva(MethodParts& parts)
      : parts_(parts),
        options_(parts.options),
        next_step_(parts.make_direction()),
        frozen_y_(parts.backend, parts.form.m()) {
    parts.estimate_multipliers();
    record_error();
    // With β ≥ 2 μ for each bound, the penalty outgrows the barrier, so that L has a minimum (Lemma 2).
    beta_ = std::max(options_.griva_beta, 2 * parts.form.bound_count() * state_.mu);
    state_.dual_shift = std::min(state_.error, 1 / beta_);
    parts.report.mu = state_.mu;
  }

  std::optional<Status> iterate() override {
    if (beta_ >= options_.griva_big) return parts_.give_up();
    // As β grows, the minima of L tend to a stationary point of ‖g‖ (Theorem 1).
    if (y_is_frozen_ && parts_.monitor.at_stationary_violation()) return Status::infeasible;
    return parts_.step_or_give_up([&](double least_shift) {
      if (!std::exchange(have_step_, false) && !compute(least_shift, parts_.step)) return false;
      return (!y_is_frozen_ && try_primal_dual_step()) || augmented_lagrangian_step();
    });
  }

  double penalty() const override { return beta_; }

 private:
  /// What follows from the last point whose error was recorded.
  struct State {
    double error = 0;          ///< in the optimality conditions: r
    double barrier_error = 0;  ///< in those of the barrier problem: r_μ
    double mu = 0;
    double dual_shift = 0;  ///< δ, the paper's λ_d
  };

  /// The Newton step with the dual shift, and with the Hessian shifted until L is convex: (11) and (13).
  bool compute(double least_shift, Direction& step) {
    return parts_.steps.compute({.centering = parts_.steps.plain(state_.mu),
                                 .dual_shift = state_.dual_shift,
                                 .least_primal_shift = least_shift},
                                step);
  }

  /// Both μ and δ vanish with the error, so that the last steps are Newton's own: (19) and (20).
  void record_error() {
    const double error = parts_.iterate.absolute_barrier_error(0);
    const double mu = std::max(parts_.least_mu(), std::min(options_.griva_delta * error, error * error));
    const double barrier_error = parts_.iterate.absolute_barrier_error(mu);
    state_ = {error, barrier_error, mu, std::min(barrier_error, 1 / beta_)};
  }

  bool error_has_fallen() const {
    return parts_.iterate.absolute_barrier_error(0) <= options_.griva_q * state_.error;
  }

  double boundary_fraction() const { return boundary_fraction_for(state_.error, least_boundary_fraction); }

  /// The longest step in v, y and z stands if it cuts the error and the next system needs no shift. The
  /// second test keeps the method from saddle points, and its solution is the next step (line 11).
  bool try_primal_dual_step() {
    const State before = state_;
    const StepRule rule{
        .mu = state_.mu, .boundary_fraction = boundary_fraction(), .y = StepRule::Multipliers::with_bounds};
    const auto succeeds = [&] {
      if (!error_has_fallen()) return false;
      record_error();
      return compute(0, next_step_) && parts_.steps.regularization().primal == 0;
    };
    const double length = parts_.step.primal_length(rule.boundary_fraction);
    if (!parts_.record(parts_.search.take_on_probation(parts_.step, length, rule, succeeds), before.mu)) {
      state_ = before;
      return false;
    }
    std::swap(parts_.step, next_step_);
    have_step_ = true;
    ++dual_updates_;
    return true;
  }

  /// Backtracks on L with y frozen, by Armijo's rule (22). The slope of L along Δv is
  /// ∇φᵀΔv + (y + β g)ᵀ A Δv (line 12).
  bool augmented_lagrangian_step() {
    y_is_frozen_ = true;
    beta_ = 1 / state_.dual_shift;
    const Iterate& iterate = parts_.iterate;
    const auto lagrangian = [&](const Point& point) {
      return point.barrier_function(state_.mu) + iterate.price_of_residual(point) +
             beta_ / 2 * point.residual_norms.squares;
    };
    const StepEffect effect = parts_.steps.effect_of(parts_.step);
    const double slope = parts_.step.measures.slope + effect.with_y + beta_ * effect.with_residual;
    Armijo armijo(lagrangian, iterate.point(), slope, options_.griva_eta);
    const StepRule rule{
        .mu = state_.mu, .boundary_fraction = boundary_fraction(), .y = StepRule::Multipliers::frozen};
    const bool moved = parts_.record(parts_.search.search(parts_.step, rule, armijo), state_.mu,
                                     StepKind::augmented_lagrangian);
    try_new_multipliers(!moved || parts_.step.is_negligible());
    return moved;
  }

  /// At a minimum of L, ŷ = y + β g makes the ordinary Lagrangian stationary (23). If ŷ does not cut the
  /// error there, then g is too large, which calls for a larger β (lines 13 to 16).
  void try_new_multipliers(bool stuck) {
    Iterate& iterate = parts_.iterate;
    frozen_y_.copy_from(iterate.y);
    parts_.backend.for_each(parts_.form.m(), Combine{iterate.y.data(), 1, iterate.y.data(), beta_,
                                                     iterate.point().residual.data()});
    iterate.refresh();
    const bool at_minimum = stuck || is_near_minimum();
    // With g = 0, as where there are only bounds, ŷ is y and β has nothing to act on. Line 13 could never
    // pass.
    const bool has_residual = iterate.point().infeasibility() > 0;
    const double barrier_error = parts_.iterate.absolute_barrier_error(state_.mu);
    if ((at_minimum || !has_residual) && barrier_error <= options_.griva_q * state_.barrier_error) {
      state_.barrier_error = barrier_error;
      ++dual_updates_;
      y_is_frozen_ = false;
      if (error_has_fallen()) record_error();
      return;
    }
    if (at_minimum && has_residual) {
      beta_ *= 2;
      state_.dual_shift = 1 / beta_;
    }
    iterate.y.copy_from(frozen_y_);
    iterate.refresh();
  }

  /// Line 13. With ŷ in place, the dual residual is the gradient of L, which must be small beside g. And no
  /// multiplier of a bound may be far below μ over its gap.
  bool is_near_minimum() {
    const Iterate& iterate = parts_.iterate;
    const double allowed =
        std::min(options_.griva_tau * iterate.point().residual_norms.max(), beta_ / dual_updates_);
    return iterate.residuals().dual <= allowed &&
           parts_.centrality(state_.mu).smallest >= options_.griva_delta * state_.mu;
  }

  MethodParts& parts_;
  const Options& options_;
  Direction next_step_;
  Vector frozen_y_;
  bool have_step_ = false;    ///< the parts' step is that of the current point
  bool y_is_frozen_ = false;  ///< the paper's `primal`
  State state_;
  double beta_ = 1;
  int dual_updates_ = 0;  ///< k
};

}  // namespace

std::unique_ptr<Method> make_griva(MethodParts& parts) { return std::make_unique<Griva>(parts); }

}  // namespace thalweg

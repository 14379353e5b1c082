#pragma once

#include <optional>

#include "algorithms/form/iterate.hpp"
#include "kernels/method_kernels.hpp"
#include "linear_solvers/kkt/inertia_correction.hpp"

namespace thalweg {

/// A step, and what is known about it.
struct Direction : PrimalDual {
  using PrimalDual::PrimalDual;

  /// The longest steps, at most 1, that keep the fraction 1 − tau of every gap and of every multiplier.
  double primal_length(double tau) const { return tau / std::max(tau, measures.primal_rate); }
  double dual_length(double tau) const { return tau / std::max(tau, measures.dual_rate); }
  /// How far both parts can go before a bound stops one.
  double reach() const { return std::min(primal_length(1), dual_length(1)); }
  bool is_negligible(double length = 1) const {
    return length * measures.relative_size < 10 * machine_epsilon;
  }

  StepToBoundary::Result measures{};
  Norms::Result y_norms{};
  Centering centering{};
};

/// What a step does to the constraints g = c − s, whose Jacobian is A = [J −I].
struct StepEffect : ConstraintProducts::Result {
  double length;     ///< ‖Δv‖
  double curvature;  ///< Δvᵀ Q Δv, where Q is the shifted Hessian with Σ that the step was computed with

  double linearized() const { return std::sqrt(linearized_squares); }
};

/// Computes steps from the current iterate. Their last block row is one of two, after Chen and Goldfarb:
///
///     proximal (2.3)   A Δv − δ Δy = −g,         which with δ = 0 is Newton's own
///     penalty  (1.4)   A Δv − δ (y + Δy) = −g,   which with δ = ‖g‖ / r descends on φ + r ‖g‖ for any A
class NewtonSteps {
 public:
  explicit NewtonSteps(Iterate& iterate);

  enum class Form : std::uint8_t { proximal, penalty };

  struct Request {
    Centering centering;
    Form form = Form::proximal;
    double dual_shift = 0;  ///< δ
    double least_primal_shift = 0;
    bool without_hessian = false;
    const Vector* residual = nullptr;  ///< in place of g
    bool rough = false;                ///< the step only guides another
    bool uniform_shift = false;  ///< δw must be a multiple of the identity, as it is in the published methods
  };

  /// Factorizes and solves. Returns false if there is no step.
  bool compute(const Request& request, Direction& step);
  /// Another step with the same factors. Returns false if it is inaccurate.
  bool solve(const Centering& centering, Form form, Direction& step);
  /// The second-order correction (2.4): solves again with g replaced by alpha · g + g(trial). With `again`,
  /// the g is that of the last correction.
  bool correct(const Direction& step, double alpha, bool again, Direction& corrected);

  /// What a step's v and y change by.
  struct Response {
    const double* v;
    const double* y;
  };
  /// With the same factors, the response of a step to forces on v. It is valid until the next solve.
  /// There is none if the solve is inaccurate. `sequel` launches work on it, as in RefinedSolver.
  std::optional<Response> respond_to(const Vector& forces,
                                     const std::function<void(const Response&)>& sequel = {});
  /// Under a shifted Hessian, y has to balance δw times the move towards the constraints. That y then adds
  /// curvature, which needs a larger δw, and so on without limit. So if the step would make y grow, this aims
  /// it at the y of a step along the constraints, which does not grow with δw.
  void keep_shift_from_multipliers(Direction& step);

  /// With the same factors, the step of least Δvᵀ Q Δv that satisfies A Δv = −g(point). Sets only v and y.
  bool solve_for_feasibility(const Point& point, Direction& step);
  /// With the same factors, the minimiser of ½ Δvᵀ Q Δv − rᵀΔv for which A Δv = 0. Sets only v and y.
  bool solve_in_null_space(const Vector& r, Direction& step);
  /// Δv = −Q⁻¹ Aᵀ g, with Q shifted until it is positive definite. It replaces the factors, and sets only v
  /// and y.
  bool compute_cauchy_step(Direction& step);

  /// Solves A Δv = −g, with no regard for the objective. If there is a choice, the step is short and keeps
  /// away from the bounds. It replaces the factors.
  bool compute_root_step(Direction& step);
  /// The minimiser of Σ (g + A Δv)² / squared_sizes + Σ damping · Δv². It replaces the factors.
  bool compute_damped_root_step(const Vector& damping, const Vector& squared_sizes, Direction& step);

  /// Sets y to the least-squares estimate, or to zero if that is large.
  void estimate_multipliers(Direction& scratch);

  /// For the solved test, from the last Newton system, or from a new one if there is none. `sizes` gets the
  /// size of the terms in each component of the Lagrangian's gradient, beyond ∇f: |H| |x| + |J|ᵀ |y|.
  /// Returns how far a step that removes the dual residual would lower the objective. `scratch` has room for
  /// v and for y.
  double examine(Vector& sizes, Vector& scratch);
  /// After a jump of the iterate or a change of scales, the last system says nothing of the next.
  void start_afresh() {
    has_newton_system_ = false;
    correction_.forget_shifts();
  }

  /// Derives the steps of the bound multipliers, and the measures, from a step's v.
  void complete(const Centering& centering, Direction& step);
  /// The same in two halves, between which other work may be launched.
  void begin_measuring(const Centering& centering, Direction& step);
  void finish_measuring(Direction& step);

  /// Aims every product at mu.
  Centering plain(double mu) const { return {iterate_.point().v.data(), mu, 0}; }

  /// `curvature` holds for a step aimed at plain(mu). Leaves A Δv in constraint_change().
  StepEffect effect_of(const Direction& step);
  const Vector& constraint_change() const { return constraint_change_; }
  /// Σ, as of the last factorization.
  const Vector& barrier_diagonal() const { return barrier_; }

  Regularization regularization() const { return correction_.applied(); }
  bool was_singular() const { return correction_.was_singular(); }
  /// Whether the length of the step owes more to regularization than to the curvature.
  bool was_shifted() const { return regularization().primal > 0 || was_singular(); }
  /// For a step that misses its linearized constraints by more than regularization explains.
  void distrust_fixed_order() { system_.solver().pivot_next(); }
  bool used_pivoting() { return system_.solver().is_pivoting(); }

 private:
  void form_barrier_diagonal();
  bool factorize_and_solve(Regularization least, bool without_hessian, double* dv, double* dy,
                           double target = RefinedSolver::usual_target,
                           const std::function<void()>& sequel = {});
  double step_target() const;
  bool solve_and_complete(const Centering& centering, Direction& step);
  bool solve_for_root(const Vector& shifted, Regularization least, Direction& step);
  bool solve_again(Direction& step);
  void form_rhs(const Centering& centering, const Vector& residual);

  Iterate& iterate_;
  StandardForm& form_;
  Backend& backend_;
  KktSystem system_;
  InertiaCorrection correction_;
  Vector barrier_, rhs_, constraint_rhs_, corrected_residual_, constraint_change_;
  Later<StepToBoundary::Result> measures_;
  Later<Norms::Result> y_norms_;
  Form step_form_ = Form::proximal;
  double dual_shift_ = 0;
  bool targeted_shift_ = false;
  bool has_newton_system_ = false;  ///< the factors are those of a step from a recent iterate
};

}  // namespace thalweg

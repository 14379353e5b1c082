#pragma once

#include <memory>
#include <vector>

#include "algorithms/form/quasi_newton.hpp"
#include "algorithms/form/scaled_evaluator.hpp"
#include "core/problem.hpp"
#include "core/solve_context.hpp"
#include "kernels/barrier_kernels.hpp"
#include "kernels/sparse/sparse_operator.hpp"
#include "linear_solvers/kkt/kkt_system.hpp"

namespace thalweg {

/// A value of v = (x, s), with the functions there.
struct Point {
  Point(Backend& backend, Index n, Index m)
      : v(backend, n + m), constraints(backend, m), residual(backend, m) {}

  double barrier_function(double mu) const { return objective + mu * barrier_terms; }
  double infeasibility() const { return residual_norms.l2(); }

  Vector v, constraints, residual;
  double objective = 0;
  double barrier_terms = 0;
  Norms::Result residual_norms{};
};

struct FormSettings {
  enum class Scaling : std::uint8_t {
    none,
    by_gradients,
    by_sums,  ///< Yamashita, Yabe and Tanabe, section 6.3.2
  };

  Scaling scaling = Scaling::by_gradients;
  bool scale_variables = true;  ///< to their natural units, if the model's own are implausible
  bool find_roots = false;    ///< a square system with no objective starts where it is given, even on a bound
  bool reset_slacks = false;  ///< Liu and Sun's (3.36)
  bool tie_slacks = false;    ///< an inequality that holds strictly at the start is kept so, with s = c
  bool damp_drift = true;     ///< see damping_slope
};

/// A problem as the methods see it, with scales σ and D and a slack for every constraint:
///
///     minimise σ f(x)   subject to   D c(x) − s = 0,   lower ≤ (x, s) ≤ upper.
///
/// The slack of an equality is a fixed variable. Fixed variables keep their places, so x needs no mapping.
/// Here f is negated if the model maximises, and x is the model's times a scale for each variable. All scales
/// are powers of two, and scaling.hpp chooses them.
class StandardForm {
 public:
  StandardForm(const SolveContext& context, const Problem& problem, const FormSettings& settings);

  const SolveContext& context() const { return context_; }
  const Problem& problem() const { return problem_; }
  /// The problem's own, unless its Hessian is approximated.
  const DerivativeStructure& structure() const { return structure_; }
  Index n() const { return n_; }
  Index m() const { return m_; }
  Index size() const { return n_ + m_; }
  /// How many bounds have a barrier term.
  Index bound_count() const { return bound_count_; }
  const std::vector<bool>& fixed() const { return fixed_; }
  Index movable_variables() const { return movable_variables_; }
  Index equalities() const { return equalities_; }
  /// Whether the constraints are equations alone, and as many as the variables that can move.
  bool is_square() const { return m_ > 0 && equalities_ == m_ && m_ == movable_variables_; }
  /// A linear or quadratic program.
  bool has_constant_derivatives() const {
    return structure_.linear_constraints && structure_.quadratic_objective;
  }

  bool has_exact_hessian() const { return !quasi_newton_; }
  void reset_approximate_hessian() { quasi_newton_->reset(); }

  Box box() const { return {lower_.data(), upper_.data(), settings_.damp_drift ? damping_slope : 0}; }
  Box slack_box() const { return {lower_.data() + n_, upper_.data() + n_}; }
  Box model_constraint_box() const { return {c_lower_.data(), c_upper_.data()}; }
  double objective_scale() const { return objective_scale_; }
  /// For each component of v, its value over the model's.
  const Vector& scales() const { return scales_; }
  bool has_variable_scales() const { return evaluator_.is_scaled(); }
  const double* row_scales() const { return scales_.data() + n_; }
  /// For each component of v, the size that is natural for it. It is near 1 where the scales follow it.
  const Vector& units() const { return units_; }
  Vector& units() { return units_; }
  const FormSettings& settings() const { return settings_; }
  /// −1 if the model maximises, else 1.
  double sense() const { return problem_.data().maximise ? -1 : 1; }

  /// Sets the point's x from the model's, and leaves the rest of it as it is.
  void set_model_x(Point& point, std::span<const double> x);
  std::vector<double> model_x(const Point& point) const;
  std::vector<double> model_constraints(const Point& point) const;

  /// 0 for a constraint whose slack is tied to it, else 1.
  const Vector& has_residual() const { return has_residual_; }

  /// Fills in the point from its v. Returns false if a function is undefined there.
  bool evaluate(Point& point);
  /// Evaluates the gradient and the Jacobian at the point evaluated last. Returns false if they are
  /// undefined.
  bool linearize();
  /// Evaluates the Hessian of σ f + yᵀ D c at x, which must be the point linearized last.
  void evaluate_hessian(const double* x, const double* y);
  HessianValues hessian() { return derivatives_.hessian(); }

  /// The Hessian of this combination of the scaled functions, at the point linearized last. It is valid until
  /// the next Hessian is evaluated. The problem's own Hessian must be in use.
  HessianValues hessian_of(double objective_weight, const double* y);

  /// Sets the variables' scales, none meaning 1, and removes σ and D. Any point must then be set anew.
  void scale_variables(std::span<const double> factors);
  /// Sets σ and D, where there are none. Scales the derivatives and this point, which must be the one
  /// linearized last, and sets its slacks to the values of the constraints, pushed inside their bounds.
  void scale_functions(double objective, std::span<const double> rows, Point& point, double push);
  /// Sets the slacks of a point that has been evaluated to the values of its constraints, pushed inside their
  /// bounds.
  void place_slacks(Point& point, double push);
  /// Sets them at this distance from their nearer bounds, whatever the constraints' values.
  void place_slacks_beside_bounds(Point& point, double distance);

  /// The gradient of σ f with respect to v.
  const Vector& gradient() const { return gradient_; }
  /// That gradient's part for the slacks.
  const double* zero_for_each_row() const { return gradient_.data() + n_; }
  /// ‖∇f‖∞, in the model's units.
  double model_gradient_norm() const { return model_gradient_norm_; }
  const DerivativeValues& derivatives() const { return derivatives_; }
  std::vector<double> download_jacobian() {
    return download(backend_, derivatives_.jacobian(), structure_.jacobian.entries());
  }
  void multiply_jacobian(const double* dx, double* out) {
    jacobian_.multiply(derivatives_.jacobian(), dx, out);
  }
  /// For each row, the largest |J_ij| · weights_j, and the sum of |J_ij · x_j|.
  void largest_terms(const double* weights, double* out) {
    jacobian_.largest_in_rows(derivatives_.jacobian(), weights, out);
  }
  void sum_terms(const double* x, double* out) { jacobian_.sum_magnitudes(derivatives_.jacobian(), x, out); }
  /// out = Jᵀ y, with respect to x.
  void multiply_jacobian_transposed(const double* y, double* out);

 private:
  void measure(Point& point, bool reset_slacks);
  void measure_again(Point& point);
  void scale_derivatives(bool jacobian);
  bool measure_derivatives(bool jacobian);

  SolveContext context_;
  Backend& backend_;
  const Problem& problem_;
  FormSettings settings_;
  std::unique_ptr<QuasiNewton> quasi_newton_;
  const DerivativeStructure& structure_;
  Index n_, m_;
  Index bound_count_ = 0, movable_variables_ = 0, equalities_ = 0;
  Index bounded_end_ = 0;  ///< no later component of v has a barrier term
  std::vector<bool> fixed_;
  ScaledEvaluator evaluator_;
  SparseOperator jacobian_;
  Mirror<double> c_lower_, c_upper_;
  Vector lower_, upper_;

  double objective_scale_ = 1;
  Vector scales_, units_, has_residual_;
  bool rows_scaled_ = false;
  Array<Index> jacobian_rows_;  ///< empty until some row is scaled

  double model_gradient_norm_ = 0;
  Vector gradient_, model_multipliers_;
  DerivativeValues derivatives_;
  bool jacobian_known_ = false, hessian_known_ = false;  ///< and constant
};

}  // namespace thalweg

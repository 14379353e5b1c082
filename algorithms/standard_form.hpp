#pragma once

#include <memory>
#include <vector>

#include "algorithms/quasi_newton.hpp"
#include "algorithms/variable_scales.hpp"
#include "core/problem.hpp"
#include "core/solve_context.hpp"
#include "kernels/barrier_kernels.hpp"
#include "kernels/sparse_operator.hpp"
#include "linear_solvers/kkt_system.hpp"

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
  bool relax_inequalities = true;  ///< by a tenth of the tolerance, so that there is an interior
  bool reset_slacks = false;       ///< Liu and Sun's (3.36)
  bool tie_slacks = false;         ///< an inequality that holds strictly at the start is kept so, with s = c
};

/// A problem as the methods see it, with scales σ and D and a slack for every constraint:
///
///     minimise σ f(x)   subject to   D c(x) − s = 0,   lower ≤ (x, s) ≤ upper.
///
/// The slack of an equality is a fixed variable. Fixed variables keep their places, so x needs no mapping.
/// Here f is negated if the model maximises, and x is scaled if the model asks for that.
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
  /// A linear or quadratic program.
  bool has_constant_derivatives() const {
    return structure_.linear_constraints && structure_.quadratic_objective;
  }

  bool has_exact_hessian() const { return !quasi_newton_; }
  void reset_approximate_hessian() { quasi_newton_->reset(); }

  Box box() const { return {lower_.data(), upper_.data()}; }
  Box slack_box() const { return {lower_.data() + n_, upper_.data() + n_}; }
  Box model_constraint_box() const { return {c_lower_.data(), c_upper_.data()}; }
  double objective_scale() const { return objective_scale_; }
  const Vector& row_scales() const { return row_scales_; }
  const VariableScales& variable_scales() const { return variable_scales_; }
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

  /// Chooses σ and D from the derivatives at this point, which must be the one linearized last, and scales
  /// both. Sets its slacks to the values of the constraints, pushed inside their bounds.
  void choose_scales(Point& point, double push);

  /// The gradient of σ f with respect to v.
  const Vector& gradient() const { return gradient_; }
  /// The same with respect to the model's x. It is valid until the next call.
  const double* gradient_by_model_x() { return variable_scales_.by_model_x(gradient_.data()); }
  /// ‖∇f‖∞, in the model's units.
  double model_gradient_norm() const { return model_gradient_norm_; }
  const DerivativeValues& derivatives() const { return derivatives_; }
  void multiply_jacobian(const double* dx, double* out) {
    jacobian_.multiply(derivatives_.jacobian(), dx, out);
  }
  /// out = Jᵀ y, with respect to x.
  void multiply_jacobian_transposed(const double* y, double* out);

 private:
  bool measure(Point& point);
  void scale_derivatives(bool jacobian);
  double objective_size();
  bool choose_gradient_scales(const Point& point);
  bool choose_sum_scales(const Point& point);

  SolveContext context_;
  Backend& backend_;
  const Problem& problem_;
  FormSettings settings_;
  std::unique_ptr<QuasiNewton> quasi_newton_;
  const DerivativeStructure& structure_;
  Index n_, m_;
  Index bound_count_ = 0;
  Index bounded_end_ = 0;  ///< no later component of v has a barrier term
  std::vector<bool> fixed_;
  VariableScales variable_scales_;
  std::unique_ptr<Evaluator> evaluator_;
  SparseOperator jacobian_;
  Mirror<double> c_lower_, c_upper_;
  Vector lower_, upper_;

  double objective_scale_ = 1;
  Vector row_scales_, has_residual_;
  Array<Index> jacobian_rows_;  ///< empty unless some row is scaled

  double model_gradient_norm_ = 0;
  Vector gradient_, model_multipliers_;
  DerivativeValues derivatives_;
  bool jacobian_known_ = false, hessian_known_ = false;  ///< and constant
};

}  // namespace thalweg

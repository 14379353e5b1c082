#include "algorithms/standard_form.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "kernels/method_kernels.hpp"
#include "kernels/optimality_kernels.hpp"
#include "kernels/scaling_kernels.hpp"
#include "kernels/timed_range.hpp"

namespace thalweg {

StandardForm::StandardForm(const SolveContext& context, const Problem& problem, const FormSettings& settings)
    : context_(context),
      backend_(context.backend),
      problem_(problem),
      settings_(settings),
      quasi_newton_(context.options.hessian == "exact"
                        ? nullptr
                        : std::make_unique<QuasiNewton>(backend_, problem.structure(), context.options)),
      structure_(quasi_newton_ ? quasi_newton_->structure() : problem.structure()),
      n_(problem.data().variables()),
      m_(problem.data().constraints()),
      variable_scales_(backend_, problem.data()),
      evaluator_(make_standard_evaluator(backend_, problem, variable_scales_)),
      jacobian_(backend_, structure_.jacobian, n_),
      c_lower_(backend_, problem.data().c_lower),
      c_upper_(backend_, problem.data().c_upper),
      lower_(backend_, checked_index(std::size_t{1} * n_ + m_, "variables and constraints")),
      upper_(backend_, size()),
      row_scales_(backend_, m_),
      has_residual_(backend_, m_),
      gradient_(backend_, size()),
      model_multipliers_(backend_, m_),
      derivatives_(backend_, structure_) {
  const ProblemData& data = problem.data();
  const auto note_bounds = [&](double lower, double upper) {
    fixed_.push_back(lower == upper);
    const Index bounds = lower == upper ? 0 : (lower > -infinity ? 1 : 0) + (upper < infinity ? 1 : 0);
    bound_count_ += bounds;
    if (bounds > 0) bounded_end_ = size_of(fixed_);
  };
  for (Index j = 0; j < n_; ++j) note_bounds(data.x_lower[j], data.x_upper[j]);
  for (Index i = 0; i < m_; ++i) note_bounds(data.c_lower[i], data.c_upper[i]);
  lower_.upload(data.x_lower);
  upper_.upload(data.x_upper);
  variable_scales_.apply(lower_.data());
  variable_scales_.apply(upper_.data());
  backend_.for_each(m_, Scale{lower_.data() + n_, 1, c_lower_.data()});
  backend_.for_each(m_, Scale{upper_.data() + n_, 1, c_upper_.data()});
  backend_.for_each(m_, Fill{row_scales_.data(), 1});
  backend_.for_each(m_, Fill{has_residual_.data(), 1});
  backend_.for_each(m_, Fill{gradient_.data() + n_, 0});
}

void StandardForm::set_model_x(Point& point, std::span<const double> x) {
  point.v.upload(x);
  variable_scales_.apply(point.v.data());
}

std::vector<double> StandardForm::model_x(const Point& point) const {
  std::vector<double> x(n_);
  fetch(backend_, point.v.data(), x);
  for (Index j = 0; j < n_; ++j) x[j] /= variable_scales_[j];
  return x;
}

std::vector<double> StandardForm::model_constraints(const Point& point) const {
  std::vector<double> values = point.constraints.download();
  std::ranges::transform(values, row_scales_.download(), values.begin(), std::divides());
  return values;
}

bool StandardForm::evaluate(Point& point) {
  {
    const TimedRange range(context_.backend, "evaluation", context_.result.seconds.evaluation);
    ++context_.result.counts.function_evaluations;
    point.objective = evaluator_->values(point.v.data(), point.constraints.data());
  }
  return measure(point);
}

/// Scales the model's values, and derives the rest of the point from them.
bool StandardForm::measure(Point& point) {
  point.objective *= objective_scale_;
  const ConstraintResidual residual{point.residual.data(),
                                    point.constraints.data(),
                                    point.v.data() + n_,
                                    slack_box(),
                                    row_scales_.data(),
                                    has_residual_.data(),
                                    settings_.reset_slacks ? 1.0 : 0.0};
  const auto [norms, barrier] =
      backend_.reduce_all(Over{m_, residual}, Over{bounded_end_, BarrierTerms{box(), point.v.data()}});
  point.residual_norms = norms;
  point.barrier_terms = barrier.value;
  return std::isfinite(point.objective + point.residual_norms.squares + point.barrier_terms);
}

bool StandardForm::linearize() {
  const TimedRange range(context_.backend, "evaluation", context_.result.seconds.evaluation);
  const bool jacobian = !jacobian_known_;
  evaluator_->first_derivatives(gradient_.data(), jacobian ? derivatives_.jacobian() : nullptr);
  scale_derivatives(jacobian);
  const auto [gradient, entries] =
      backend_.reduce_all(Over{n_, Norms{gradient_by_model_x()}},
                          Over{jacobian ? structure_.jacobian.entries() : 0, Norms{derivatives_.jacobian()}});
  model_gradient_norm_ = gradient.max() / objective_scale_;
  jacobian_known_ = structure_.linear_constraints && entries.finite();
  return gradient.finite() && entries.finite();
}

void StandardForm::scale_derivatives(bool jacobian) {
  if (objective_scale_ != 1)
    backend_.for_each(n_, Scale{gradient_.data(), objective_scale_, gradient_.data()});
  if (!jacobian) return;
  backend_.for_each(static_cast<Index>(jacobian_rows_.size()),
                    MultiplyByGathered{derivatives_.jacobian(), row_scales_.data(), jacobian_rows_.data()});
}

void StandardForm::evaluate_hessian(const double* x, const double* y) {
  if (hessian_known_) return;
  const TimedRange range(context_.backend, "evaluation", context_.result.seconds.evaluation);
  if (quasi_newton_)
    return quasi_newton_->update({x, gradient_.data(), derivatives_.jacobian()}, y, jacobian_,
                                 derivatives_.hessian());
  backend_.for_each(m_, Multiply{model_multipliers_.data(), 1, y, row_scales_.data()});
  evaluator_->hessian(objective_scale_, model_multipliers_.data(), derivatives_.hessian());
  hessian_known_ = has_constant_derivatives();
}

/// A small gradient may only mean that the start is nearly stationary, so then the Hessian has a say.
double StandardForm::objective_size() {
  const double gradient = backend_.reduce(n_, LargestFinite{gradient_.data()}).value;
  if (quasi_newton_ || gradient >= 1 || (gradient > 0 && scale_for(gradient) == 1)) return gradient;
  backend_.for_each(m_, Fill{model_multipliers_.data(), 0});
  evaluator_->hessian(1, model_multipliers_.data(), derivatives_.hessian());
  const double sparse =
      backend_.reduce(structure_.hessian.entries(), LargestFinite{derivatives_.hessian().sparse}).value;
  const double low_rank =
      backend_.reduce(structure_.low_rank.rows(), LargestFinite{derivatives_.hessian().low_rank_weights})
          .value;
  return std::max({gradient, std::min(1.0, std::max(sparse, low_rank)), 0.0});
}

/// Returns whether any row is scaled, as does the next.
bool StandardForm::choose_gradient_scales(const Point& point) {
  objective_scale_ = scale_for(objective_size());
  jacobian_.largest_in_rows(derivatives_.jacobian(), row_scales_.data());
  return backend_
             .reduce(m_,
                     ChooseRowScales{row_scales_.data(), model_constraint_box(), point.constraints.data()})
             .scaled > 0;
}

bool StandardForm::choose_sum_scales(const Point& point) {
  const auto scale = [](double sum, Index count) {
    return 1 / nearest_power_of_two(std::max(1.0, sum / std::max(1, count)));
  };
  const auto [gradient, violation] = backend_.reduce_all(
      Over{n_, Norms{gradient_.data()}},
      Over{m_, Excess{row_scales_.data(), model_constraint_box(), point.constraints.data()}});
  objective_scale_ = scale(gradient.sum, n_);
  backend_.for_each(m_, Fill{row_scales_.data(), scale(violation.sum, m_)});
  return scale(violation.sum, m_) != 1;
}

void StandardForm::choose_scales(Point& point, double push) {
  const Options& options = context_.options;
  bool rows = false;
  if (settings_.scaling == FormSettings::Scaling::by_sums) rows = choose_sum_scales(point);
  if (settings_.scaling == FormSettings::Scaling::by_gradients) rows = choose_gradient_scales(point);
  objective_scale_ *= nearest_power_of_two(problem_.data().objective_scale);
  if (std::vector<double> given = problem_.data().constraint_scales; !given.empty()) {
    std::ranges::transform(given, given.begin(), nearest_power_of_two);
    row_scales_.upload(given);
    rows = true;
  }
  if (rows) jacobian_rows_ = Array<Index>(backend_, structure_.jacobian.entry_rows());
  scale_derivatives(true);
  double* slacks = point.v.data() + n_;
  backend_.for_each(
      m_, SlackBounds{lower_.data() + n_, upper_.data() + n_, model_constraint_box(), row_scales_.data(),
                      settings_.relax_inequalities ? 0.1 * std::min(options.tol, 1e-8) : 0});
  backend_.for_each(m_, Multiply{slacks, 1, point.constraints.data(), row_scales_.data()});
  backend_.reduce(m_, PushInside{slacks, slack_box(), push});
  measure(point);
  if (settings_.tie_slacks)
    backend_.for_each(m_, FindSlackRows{has_residual_.data(), slack_box(), point.residual.data()});
}

void StandardForm::multiply_jacobian_transposed(const double* y, double* out) {
  jacobian_.multiply_transposed(derivatives_.jacobian(), y, out);
}

}  // namespace thalweg

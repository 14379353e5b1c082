#include "algorithms/form/standard_form.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "kernels/backend/timed_range.hpp"
#include "kernels/method_kernels.hpp"
#include "kernels/optimality_kernels.hpp"
#include "kernels/scaling_kernels.hpp"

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
      evaluator_(backend_, problem),
      jacobian_(backend_, structure_.jacobian, n_),
      c_lower_(backend_, problem.data().c_lower),
      c_upper_(backend_, problem.data().c_upper),
      lower_(backend_, checked_index(std::size_t{1} * n_ + m_, "variables and constraints")),
      upper_(backend_, size()),
      scales_(backend_, size()),
      units_(backend_, size()),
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
  movable_variables_ = static_cast<Index>(std::count(fixed_.begin(), fixed_.begin() + n_, false));
  equalities_ = static_cast<Index>(std::count(fixed_.begin() + n_, fixed_.end(), true));
  backend_.for_each(m_, Fill{gradient_.data() + n_, 0});
}

void StandardForm::scale_variables(std::span<const double> factors) {
  const ProblemData& data = problem_.data();
  evaluator_.set_factors(factors);
  objective_scale_ = 1;
  backend_.for_each(size(), Fill{scales_.data(), 1});
  scales_.upload(factors);
  lower_.upload(data.x_lower);
  upper_.upload(data.x_upper);
  for (Vector* bounds : {&lower_, &upper_})
    backend_.for_each(size_of(factors), Multiply{bounds->data(), 1, bounds->data(), scales_.data()});
  backend_.for_each(m_, Scale{lower_.data() + n_, 1, c_lower_.data()});
  backend_.for_each(m_, Scale{upper_.data() + n_, 1, c_upper_.data()});
  backend_.for_each(m_, Fill{has_residual_.data(), 1});
  rows_scaled_ = jacobian_known_ = hessian_known_ = false;
  if (quasi_newton_) quasi_newton_->restart();
}

void StandardForm::scale_functions(double objective, std::span<const double> rows, Point& point,
                                   double push) {
  objective_scale_ = objective;
  send(backend_, rows, scales_.data() + n_);
  rows_scaled_ = std::ranges::any_of(rows, [](double scale) { return scale != 1; });
  if (rows_scaled_ && jacobian_rows_.size() == 0)
    jacobian_rows_ = Array<Index>(backend_, structure_.jacobian.entry_rows());
  scale_derivatives(true);
  backend_.for_each(m_, Multiply{lower_.data() + n_, 1, c_lower_.data(), row_scales()});
  backend_.for_each(m_, Multiply{upper_.data() + n_, 1, c_upper_.data(), row_scales()});
  point.objective *= objective_scale_;
  backend_.for_each(m_, Multiply{point.constraints.data(), 1, point.constraints.data(), row_scales()});
  place_slacks(point, push);
}

void StandardForm::place_slacks(Point& point, double push) {
  double* slacks = point.v.data() + n_;
  backend_.for_each(m_, Fill{has_residual_.data(), 1});
  backend_.for_each(m_, Scale{slacks, 1, point.constraints.data()});
  backend_.reduce(m_, PushInside{slacks, slack_box(), push});
  measure_again(point);
  if (settings_.tie_slacks)
    backend_.for_each(m_, FindSlackRows{has_residual_.data(), slack_box(), point.residual.data()});
}

void StandardForm::place_slacks_beside_bounds(Point& point, double distance) {
  std::vector<double> slacks = point.constraints.download();
  const std::vector<double> lower = download(backend_, slack_box().lower, m_),
                            upper = download(backend_, slack_box().upper, m_);
  for (Index i = 0; i < m_; ++i) {
    const double gap = std::min(distance, (upper[i] - lower[i]) / 2);
    if (lower[i] > -infinity || upper[i] < infinity)
      slacks[i] = slacks[i] - lower[i] < upper[i] - slacks[i] ? lower[i] + gap : upper[i] - gap;
  }
  send(backend_, slacks, point.v.data() + n_);
  measure_again(point);
}

/// For a point whose slacks have been placed. Measuring scales the constraints, so their scales come off
/// first.
void StandardForm::measure_again(Point& point) {
  backend_.for_each(m_, Divide{point.constraints.data(), 1, point.constraints.data(), row_scales()});
  measure(point, false);
}

void StandardForm::set_model_x(Point& point, std::span<const double> x) {
  point.v.upload(x);
  backend_.for_each(n_, Multiply{point.v.data(), 1, point.v.data(), scales_.data()});
}

std::vector<double> StandardForm::model_x(const Point& point) const {
  std::vector<double> x = download(backend_, point.v.data(), n_);
  std::ranges::transform(x, download(backend_, scales_.data(), n_), x.begin(), std::divides());
  return x;
}

std::vector<double> StandardForm::model_constraints(const Point& point) const {
  std::vector<double> values = point.constraints.download();
  std::ranges::transform(values, download(backend_, row_scales(), m_), values.begin(), std::divides());
  return values;
}

bool StandardForm::evaluate(Point& point) {
  {
    const TimedRange range(context_.backend, &Timings::evaluation);
    ++context_.result.counts.function_evaluations;
    evaluator_.evaluate(point.v.data(), point.constraints.data());
  }
  measure(point, settings_.reset_slacks);
  point.objective = objective_scale_ * evaluator_.objective();
  return std::isfinite(point.objective + point.residual_norms.squares + point.barrier_terms);
}

/// Scales the model's constraints, and derives the residual and the barrier terms.
void StandardForm::measure(Point& point, bool reset_slacks) {
  const ConstraintResidual residual{
      point.residual.data(), point.constraints.data(), point.v.data() + n_,     slack_box(),
      row_scales(),          has_residual_.data(),     reset_slacks ? 1.0 : 0.0};
  const auto [norms, barrier] =
      backend_.reduce_all(Over{m_, residual}, Over{bounded_end_, BarrierTerms{box(), point.v.data()}});
  point.residual_norms = norms;
  point.barrier_terms = barrier.value;
}

bool StandardForm::linearize() {
  const TimedRange range(context_.backend, &Timings::evaluation);
  const bool jacobian = !jacobian_known_;
  evaluator_.first_derivatives(gradient_.data(), jacobian ? derivatives_.jacobian() : nullptr);
  scale_derivatives(jacobian);
  if (measure_derivatives(jacobian)) return true;
  // A derivative by a fixed variable has no bearing on any step, so it need not exist.
  backend_.for_each(n_, ClearUndefinedIfFixed{gradient_.data(), box(), nullptr});
  backend_.for_each(structure_.jacobian.entries(),
                    ClearUndefinedIfFixed{derivatives_.jacobian(), box(), jacobian_.columns()});
  return measure_derivatives(jacobian);
}

/// Returns whether they are defined.
bool StandardForm::measure_derivatives(bool jacobian) {
  const auto [gradient, entries] =
      backend_.reduce_all(Over{n_, ProductNorms{gradient_.data(), scales_.data()}},
                          Over{jacobian ? structure_.jacobian.entries() : 0, Norms{derivatives_.jacobian()}});
  model_gradient_norm_ = gradient.max() / objective_scale_;
  jacobian_known_ = structure_.linear_constraints && entries.finite();
  return gradient.finite() && entries.finite();
}

void StandardForm::scale_derivatives(bool jacobian) {
  if (objective_scale_ != 1)
    backend_.for_each(n_, Scale{gradient_.data(), objective_scale_, gradient_.data()});
  if (!jacobian || !rows_scaled_) return;
  backend_.for_each(size_of(jacobian_rows_),
                    MultiplyByGathered{derivatives_.jacobian(), row_scales(), jacobian_rows_.data()});
}

void StandardForm::evaluate_hessian(const double* x, const double* y) {
  if (hessian_known_) return;
  const TimedRange range(context_.backend, &Timings::evaluation);
  if (quasi_newton_)
    return quasi_newton_->update({x, gradient_.data(), derivatives_.jacobian()}, y, jacobian_,
                                 derivatives_.hessian());
  hessian_of(1, y);
  hessian_known_ = has_constant_derivatives();
}

HessianValues StandardForm::hessian_of(double objective_weight, const double* y) {
  backend_.for_each(m_, Multiply{model_multipliers_.data(), 1, y, row_scales()});
  evaluator_.hessian(objective_weight * objective_scale_, model_multipliers_.data(), derivatives_.hessian());
  hessian_known_ = false;
  return derivatives_.hessian();
}

void StandardForm::multiply_jacobian_transposed(const double* y, double* out) {
  jacobian_.multiply_transposed(derivatives_.jacobian(), y, out);
}

}  // namespace thalweg

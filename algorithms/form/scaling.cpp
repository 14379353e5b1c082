#include "algorithms/form/scaling.hpp"

#include <algorithm>

#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

/// A function whose steepest slope lies in this range is left as a model with plausible units states it.
constexpr double steepest_moderate = 100, flattest_moderate = 1e-4;

/// When the scales follow the iterate, a variable gets a new unit if it is this many times its old one.
constexpr double grown = 16;

/// The factor that brings a slope of this size to at most `steepest`, or to 1 if it is below `flattest`.
double scale_for(double slope, double flattest, double steepest) {
  constexpr double extreme = 1e60;
  if (!(slope > 0 && slope < infinity) || (slope >= flattest && slope <= steepest)) return 1;
  return nearest_power_of_two(
      std::clamp(slope > steepest ? steepest / slope : 1 / slope, 1 / extreme, extreme));
}

std::vector<double> powers_of_two(std::vector<double> values) {
  std::ranges::transform(values, values.begin(), nearest_power_of_two);
  return values;
}

/// The diagonal of S + Uᵀ diag(d) U, or zeros if that is not the whole Hessian.
std::vector<double> curvature_of(StandardForm& form, double objective_weight, const std::vector<double>& y) {
  std::vector<double> diagonal(form.n());
  const Sparsity& lower = form.structure().hessian;
  const Sparsity& low_rank = form.structure().low_rank;
  if (!form.has_exact_hessian() || lower.entries() + low_rank.entries() == 0 ||
      form.structure().nested.quantities() > 0)
    return diagonal;
  Backend& backend = form.context().backend;
  const HessianValues values = form.hessian_of(objective_weight, Vector(backend, y).data());
  const std::vector<double> sparse = download(backend, values.sparse, lower.entries());
  for (Index j = 0; j < form.n(); ++j) {
    if (!lower.row(j).empty() && lower.row(j).back() == j) diagonal[j] = sparse[lower.start[j + 1] - 1];
  }
  const std::vector<double> entries = download(backend, values.low_rank, low_rank.entries());
  const std::vector<double> weights = download(backend, values.low_rank_weights, low_rank.rows());
  for (Index k = 0; k < low_rank.rows(); ++k) {
    for (Index p = low_rank.start[k]; p < low_rank.start[k + 1]; ++p)
      diagonal[low_rank.column[p]] += weights[k] * entries[p] * entries[p];
  }
  return diagonal;
}

}  // namespace

Sample Scaling::take_sample(const Point& point) {
  return {download(backend_, point.v.data(), form_.n()), point.constraints.download(),
          download(backend_, form_.gradient().data(), form_.n()), form_.download_jacobian(),
          std::bind_front(curvature_of, std::ref(form_))};
}

bool Scaling::scales_variables() const {
  return form_.settings().scale_variables && form_.problem().data().variable_scales.empty();
}

void Scaling::scale_variables(const Point& point) {
  const Sample sample = take_sample(point);
  units_ = estimate_units(form_.problem(), sample);
  // Where only a few units are odd, the verdicts need to know them, but the methods do better without.
  const bool rescale = !units_.mostly_own && scales_variables();
  own_units_ = !rescale || distrusts_derivatives_;
  std::vector<double> units = std::exchange(units_.variables, {});
  if (rescale && distrusts_derivatives_) units = stated_units(form_.problem().data());
  std::vector<double> factors = powers_of_two(form_.problem().data().variable_scales);
  if (rescale) {
    for (const double unit : units) factors.push_back(1 / unit);
    form_.context().log.line("scaled        the variables, whose natural units are from {:.0e} to {:.0e}",
                             std::ranges::min(units), std::ranges::max(units));
  }
  units.resize(form_.n(), 1);
  for (Index j = 0; j < form_.n(); ++j)
    units[j] = std::max(units[j], std::abs(sample.x[j])) * (factors.empty() ? 1 : factors[j]);
  form_.units().upload(units);
  if (!factors.empty()) form_.scale_variables(factors);
}

/// A small gradient may only mean that the start is nearly stationary, so then the curvature has a say.
double Scaling::objective_size() {
  const double gradient =
      std::max(0.0, backend_.reduce(form_.n(), LargestFinite{form_.gradient().data()}).value);
  if (!own_units_) return std::max(gradient, units_.objective_per_variable);
  if (!form_.has_exact_hessian() || gradient >= flattest_moderate) return gradient;
  const DerivativeStructure& structure = form_.structure();
  const HessianValues hessian = form_.hessian_of(1, form_.zero_for_each_row());
  const auto [sparse, low_rank] =
      backend_.reduce_all(Over{structure.hessian.entries(), LargestFinite{hessian.sparse}},
                          Over{structure.low_rank.rows(), LargestFinite{hessian.low_rank_weights}});
  return std::max(gradient, std::min(1.0, std::max(sparse.value, low_rank.value)));
}

std::vector<double> Scaling::largest_row_terms(const double* weights) {
  double* out = form_.units().data() + form_.n();
  form_.largest_terms(weights, out);
  return download(backend_, out, form_.m());
}

Scaling::FunctionScales Scaling::by_gradients(const Point& point) {
  const ProblemData& data = form_.problem().data();
  const Vector ones(backend_, std::vector<double>(form_.n(), 1));
  FunctionScales scales{1, largest_row_terms(ones.data())};
  const std::vector<double> values = point.constraints.download();
  for (Index i = 0; i < form_.m(); ++i) {
    // A small gradient is no sign of small units where the constraint is far from its bounds.
    const double below = data.c_lower[i] - values[i], above = values[i] - data.c_upper[i];
    double& scale = scales.rows[i];
    if (own_units_) {
      const double distance = std::min({std::abs(below), std::abs(above), 1.0});
      scale = scale_for(scale > 0 ? std::max(scale, distance) : 0, flattest_moderate, steepest_moderate);
    } else {
      scale = scale_for(std::max({scale, std::max(below, above) / steepest_moderate}), 1, 1);
    }
  }
  const double size = objective_size();
  if (own_units_) {
    scales.objective = scale_for(size, flattest_moderate, steepest_moderate);
  } else {
    // The typical slope becomes 1, unless that leaves the steepest above the moderate range.
    scales.objective = scale_for(std::max(units_.objective_per_variable, size / steepest_moderate), 1, 1);
  }
  return scales;
}

/// Yamashita, Yabe and Tanabe, section 6.3.2
Scaling::FunctionScales Scaling::by_sums(const Point& point) {
  const auto scale = [](double sum, Index count) {
    return 1 / nearest_power_of_two(std::max(1.0, sum / std::max(1, count)));
  };
  const auto [gradient, violation] = backend_.reduce_all(
      Over{form_.n(), Norms{form_.gradient().data()}},
      Over{form_.m(),
           Excess{form_.units().data() + form_.n(), form_.model_constraint_box(), point.constraints.data()}});
  return {scale(gradient.sum, form_.n()), std::vector(form_.m(), scale(violation.sum, form_.m()))};
}

void Scaling::scale_functions(Point& point, double push) {
  const ProblemData& data = form_.problem().data();
  const FormSettings::Scaling rule = form_.settings().scaling;
  FunctionScales scales{1, std::vector<double>(form_.m(), 1)};
  if (rule != FormSettings::Scaling::none)
    scales = rule == FormSettings::Scaling::by_sums && own_units_ ? by_sums(point) : by_gradients(point);
  // A start on the bounds may have shown no slope, where this point does.
  if (units_.objective == 0) {
    const double slope =
        backend_.reduce(form_.n(), ProductNorms{form_.gradient().data(), form_.units().data()}).max();
    units_.objective = units_.objective_per_variable = slope > 0 ? slope : 1;
  }
  scales.objective *= nearest_power_of_two(data.objective_scale);
  if (!data.constraint_scales.empty()) scales.rows = powers_of_two(data.constraint_scales);
  form_.scale_functions(scales.objective, scales.rows, point, push);
  // A row's unit is its largest change when one variable moves by its own.
  std::vector<double> units = largest_row_terms(form_.units().data());
  for (double& unit : units) unit = std::isnormal(unit) ? unit : 1;
  send(backend_, units, form_.units().data() + form_.n());
}

void Scaling::follow(Iterate& iterate) {
  const Index n = form_.n(), m = form_.m();
  Point& point = iterate.point();
  std::vector<double> v = point.v.download(), units = form_.units().download();
  std::vector<double> changes(form_.size(), 1);  // of the scales
  for (Index j = 0; j < n; ++j) {
    if (std::abs(v[j]) <= grown * units[j]) continue;
    if (scales_variables()) changes[j] = 1 / nearest_power_of_two(std::abs(v[j]));
    units[j] = std::abs(v[j]) * changes[j];
  }
  form_.units().upload(units);
  if (!scales_variables()) return;

  const std::vector<double> old_scales = form_.scales().download();
  const double old_objective_scale = form_.objective_scale();
  std::vector<double> factors(n);
  for (Index j = 0; j < n; ++j) {
    factors[j] = old_scales[j] * changes[j];
    v[j] *= changes[j];
  }
  form_.scale_variables(factors);
  point.v.upload(v);
  form_.evaluate(point);
  form_.linearize();

  const auto lowering = [](double slope) { return scale_for(slope, 0, steepest_moderate); };
  const Vector ones(backend_, std::vector<double>(n, 1));
  const double objective_change =
      lowering(old_objective_scale * backend_.reduce(n, LargestFinite{form_.gradient().data()}).value);
  FunctionScales scales{old_objective_scale * objective_change, largest_row_terms(ones.data())};
  for (Index i = 0; i < m; ++i) {
    const bool given = !form_.problem().data().constraint_scales.empty();
    changes[n + i] = given ? 1 : lowering(old_scales[n + i] * scales.rows[i]);
    scales.rows[i] = old_scales[n + i] * changes[n + i];
    v[n + i] *= changes[n + i];
    units[n + i] *= changes[n + i];
  }
  form_.scale_functions(scales.objective, scales.rows, point, 0);
  form_.units().upload(units);

  point.v.upload(v);
  const Vector change(backend_, changes);
  backend_.for_each(m, Divide{iterate.y.data(), objective_change, iterate.y.data(), change.data() + n});
  for (Vector* z : {&iterate.zl, &iterate.zu})
    backend_.for_each(form_.size(), Divide{z->data(), objective_change, z->data(), change.data()});
  iterate.reevaluate();
}

}  // namespace thalweg

#include "interfaces/ipopt/current_iterate.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg::ipopt {
namespace {

template <class Value>
void fill_if_given(double* out, Index count, const Value& value) {
  for (Index k = 0; out != nullptr && k < count; ++k) out[k] = value(k);
}

}  // namespace

double CurrentIterate::variable_scale(Index j) const {
  return scaled_ && !data_.variable_scales.empty() ? data_.variable_scales[j] : 1;
}

double CurrentIterate::constraint_scale(Index i) const {
  return scaled_ && !data_.constraint_scales.empty() ? data_.constraint_scales[i] : 1;
}

/// A multiplier times the distance from its bound.
double CurrentIterate::product(double multiplier, double gap) const {
  return multiplier != 0 && std::isfinite(gap) ? objective_scale() * multiplier * gap : 0;
}

void CurrentIterate::copy_to(const PointArrays& out) const {
  const Index n = data_.variables(), m = data_.constraints();
  fill_if_given(out.x, n, [&](Index j) { return point_.x[j] * variable_scale(j); });
  fill_if_given(out.z_lower, n,
                [&](Index j) { return bound(j).lower * objective_scale() / variable_scale(j); });
  fill_if_given(out.z_upper, n,
                [&](Index j) { return bound(j).upper * objective_scale() / variable_scale(j); });
  fill_if_given(out.constraints, m, [&](Index i) { return constraints_[i] * constraint_scale(i); });
  fill_if_given(out.y, m, [&](Index i) { return point_.y[i] * objective_scale() / constraint_scale(i); });
}

void CurrentIterate::copy_to(const ViolationArrays& out) const {
  const Index n = data_.variables(), m = data_.constraints();
  const std::vector<double>&x = point_.x, &c = constraints_, &y = point_.y;
  fill_if_given(out.below_lower, n,
                [&](Index j) { return std::max(0.0, data_.x_lower[j] - x[j]) * variable_scale(j); });
  fill_if_given(out.above_upper, n,
                [&](Index j) { return std::max(0.0, x[j] - data_.x_upper[j]) * variable_scale(j); });
  fill_if_given(out.lower_products, n,
                [&](Index j) { return product(bound(j).lower, x[j] - data_.x_lower[j]); });
  fill_if_given(out.upper_products, n,
                [&](Index j) { return product(bound(j).upper, data_.x_upper[j] - x[j]); });
  fill_if_given(out.lagrangian_gradient, n, [&](Index j) {
    return (bound(j).upper - bound(j).lower - point_.z[j]) * objective_scale() / variable_scale(j);
  });
  fill_if_given(out.constraints, m, [&](Index i) {
    return std::max({0.0, data_.c_lower[i] - c[i], c[i] - data_.c_upper[i]}) * constraint_scale(i);
  });
  fill_if_given(out.constraint_products, m, [&](Index i) {
    return product(y[i], ((y[i] > 0) != data_.maximise ? data_.c_upper[i] : data_.c_lower[i]) - c[i]);
  });
}

}  // namespace thalweg::ipopt

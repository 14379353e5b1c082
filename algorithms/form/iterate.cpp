#include "algorithms/form/iterate.hpp"

#include <algorithm>

namespace thalweg {

Iterate::Iterate(StandardForm& form)
    : y(form.context().backend, form.m()),
      zl(form.context().backend, form.size()),
      zu(form.context().backend, form.size()),
      form_(form),
      backend_(form.context().backend),
      point_(backend_, form.n(), form.m()),
      trial_(backend_, form.n(), form.m()),
      lagrangian_gradient_(backend_, form.size()) {}

double Iterate::mean_product() const { return residuals_->product_sum / std::max(1, form_.bound_count()); }

double Iterate::residual_weight(double mu) const {
  return mu > 0 ? std::min(1.0, mu / (0.1 * std::min(form_.context().options.tol, 1e-8))) : 1;
}

double Iterate::price_of_residual(const Point& point) const {
  return backend_.reduce(form_.m(), Dot{y.data(), point.residual.data()}).value;
}

double Iterate::barrier_error(double mu) const {
  constexpr double large_mean_multiplier = 100;
  const auto loosening = [](double sum, double count) {
    return std::max(1.0, sum / std::max(1.0, count) / large_mean_multiplier);
  };
  const double bounds = form_.bound_count();
  return weighted_error(mu, loosening(residuals_->multiplier_sum + y_norms_->sum, bounds + form_.m()),
                        loosening(residuals_->multiplier_sum, bounds));
}

double Iterate::weighted_error(double mu, double dual_divisor, double product_divisor) const {
  const double weight = residual_weight(mu);
  const double products = std::max(residuals_->largest_product - mu, mu - residuals_->smallest_product);
  return std::max({weight * residuals_->dual / dual_divisor, weight * point_.residual_norms.max(), 0.0,
                   form_.bound_count() > 0 ? products / product_divisor : 0});
}

bool Iterate::try_step(const Vector& dv, double alpha) {
  backend_.for_each(form_.size(), Advance{trial_.v.data(), form_.box(), point_.v.data(), dv.data(), alpha});
  return form_.evaluate(trial_);
}

bool Iterate::try_clipped_step(const Vector& dv, double alpha, double fraction) {
  backend_.for_each(form_.size(), AdvanceClipped{trial_.v.data(), form_.box(), point_.v.data(), dv.data(),
                                                 alpha, fraction});
  return form_.evaluate(trial_);
}

bool Iterate::accept_trial() {
  if (!form_.linearize()) return false;
  std::swap(point_, trial_);
  refresh();
  return true;
}

bool Iterate::accept_trial(const PrimalDual& step, double alpha_y, double alpha_z,
                           const ProductLimits& limits) {
  if (!form_.linearize()) return false;
  std::swap(point_, trial_);
  backend_.for_each(form_.m(), Combine{y.data(), 1, y.data(), alpha_y, step.y.data()});
  if (form_.bound_count() > 0) {
    backend_.for_each(form_.size(), UpdateBoundMultipliers{zl.data(), zu.data(), form_.box(), point_.v.data(),
                                                           step.zl.data(), step.zu.data(), alpha_z, limits});
  }
  refresh();
  return true;
}

void Iterate::reset_multipliers() {
  backend_.for_each(form_.m(), Fill{y.data(), 0});
  center_bound_multipliers(1e3, 1);
}

void Iterate::center_bound_multipliers(double mu, double largest) {
  backend_.for_each(form_.size(),
                    CenterBoundMultipliers{zl.data(), zu.data(), form_.box(), point_.v.data(), mu, largest});
  refresh();
}

void Iterate::match_bound_multipliers(double mu) {
  center_bound_multipliers(mu, infinity);
  backend_.for_each(form_.size(), RaiseBoundMultipliers{zl.data(), zu.data(), form_.box(), point_.v.data(),
                                                        lagrangian_gradient_.data()});
  refresh();
}

void Iterate::recentre(double distance) {
  trial_.v.copy_from(point_.v);
  backend_.reduce(form_.size(), PushInside{trial_.v.data(), form_.box(), distance});
  if (form_.evaluate(trial_) && form_.linearize()) {
    std::swap(point_, trial_);
  } else {
    reevaluate();
  }
  match_bound_multipliers(distance);
}

void Iterate::refresh() {
  double* gradient = lagrangian_gradient_.data();
  form_.multiply_jacobian_transposed(y.data(), gradient);
  backend_.for_each(form_.n(), Combine{gradient, 1, form_.gradient().data(), 1, gradient});
  backend_.for_each(form_.m(), Scale{gradient + form_.n(), -1, y.data()});
  residuals_ = backend_.reduce_later(
      form_.size(), KktResiduals{form_.box(), point_.v.data(), zl.data(), zu.data(), gradient});
  y_norms_ = backend_.reduce_later(form_.m(), Norms{y.data()});
}

void Iterate::reevaluate() {
  form_.evaluate(point_);
  form_.linearize();
  refresh();
}

void Iterate::save(PrimalDual& copy) const {
  copy.v.copy_from(point_.v);
  copy.y.copy_from(y);
  copy.zl.copy_from(zl);
  copy.zu.copy_from(zu);
}

void Iterate::restore(const PrimalDual& copy) {
  point_.v.copy_from(copy.v);
  y.copy_from(copy.y);
  zl.copy_from(copy.zl);
  zu.copy_from(copy.zu);
  reevaluate();
}

}  // namespace thalweg

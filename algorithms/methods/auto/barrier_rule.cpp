#include "algorithms/methods/auto/barrier_rule.hpp"

#include <algorithm>

#include "algorithms/methods/methods.hpp"

namespace thalweg {

BarrierRule::BarrierRule(const Iterate& iterate, bool adaptive, double first_mu)
    : iterate_(iterate),
      adaptive_(adaptive && iterate.form().bound_count() > 0),
      free_(adaptive_),
      mu_(first_mu) {
  recent_errors_.fill(infinity);
}

double BarrierRule::kkt_error() const {
  const StandardForm& form = iterate_.form();
  return std::sqrt(iterate_.residuals().dual_squares / form.size()) +
         iterate_.point().infeasibility() / std::sqrt(std::max(1, form.m())) + iterate_.mean_product();
}

bool BarrierRule::made_progress() const { return kkt_error() <= 0.9999 * std::ranges::max(recent_errors_); }

void BarrierRule::remember_error() { recent_errors_[remembered_++ % recent_errors_.size()] = kkt_error(); }

void BarrierRule::hold() {
  if (!free_) return;
  free_ = false;
  mu_ = std::clamp(0.8 * iterate_.mean_product(), least_mu_, std::max(least_mu_, largest_mu_));
}

bool BarrierRule::raise_for(double gain) {
  constexpr double share_of_gain = 0.1, far_below = 100;
  floor_ = share_of_gain * gain / std::max(1, iterate_.form().bound_count());
  if (free_ || !adaptive_ || floor_ < far_below * mu_ || raises_left_ == 0) return false;
  --raises_left_;
  mu_ = floor_;
  return true;
}

bool BarrierRule::lower() {
  if (mu_ <= least_mu_ || iterate_.form().bound_count() == 0) return false;
  mu_ = next_barrier_parameter(mu_, least_mu_);
  return true;
}

bool BarrierRule::update(double least_mu) {
  least_mu_ = least_mu;
  if (iterate_.form().bound_count() == 0) return false;
  if (remembered_ == 0) largest_mu_ = 1e3 * std::max(mu_, iterate_.mean_product());
  if (free_) {
    if (made_progress()) {
      remember_error();
    } else {
      hold();
    }
    return true;
  }
  const auto solved = [&] { return iterate_.barrier_error(mu_) <= 10 * mu_; };
  if (adaptive_ && solved() && made_progress()) {
    free_ = true;
    remember_error();
    return true;
  }
  bool changed = false;
  while (solved() && lower()) changed = true;
  return changed;
}

void BarrierRule::choose_from(const Direction& predictor, bool nonconvex) {
  const double primal = predictor.primal_length(1);
  const double dual = predictor.dual_length(1);
  const auto& step = predictor.measures;
  const double change = primal * step.by_primal + dual * step.by_dual + primal * dual * step.by_both;
  const double ratio = std::clamp(1 + change / iterate_.residuals().product_sum, 0.0, 1.0);
  const double mu = std::max(nonconvex ? 0.1 : 1e-6, ratio * ratio * ratio) * iterate_.mean_product();
  mu_ = std::clamp(nonconvex ? std::max(mu, floor_) : mu, least_mu_, std::max(least_mu_, largest_mu_));
}

}  // namespace thalweg

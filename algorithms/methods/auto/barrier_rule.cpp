#include "algorithms/methods/auto/barrier_rule.hpp"

#include <algorithm>

#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

// Nocedal, Wächter and Waltz's values.
constexpr double progress_factor = 0.9999;  ///< of the KKT error, on the worst of the recent ones
constexpr double held_share = 0.8;          ///< of the mean product, at which μ is first held

/// A free μ may grow this much beyond where it began.
constexpr double most_growth = 1e3;
/// One step may cut the mean product by this factor. A predictor from a shifted Hessian deserves less trust.
constexpr double deepest_cut = 1e-6, deepest_nonconvex_cut = 0.1;

// For raise_for.
constexpr double share_of_gain = 0.1, far_below = 100;

}  // namespace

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

bool BarrierRule::made_progress() const {
  return kkt_error() <= progress_factor * std::ranges::max(recent_errors_);
}

void BarrierRule::remember_error() { recent_errors_[remembered_++ % recent_errors_.size()] = kkt_error(); }

void BarrierRule::hold() {
  if (!free_) return;
  free_ = false;
  mu_ = std::clamp(held_share * iterate_.mean_product(), least_mu_, std::max(least_mu_, largest_mu_));
}

bool BarrierRule::raise_for(double gain) {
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
  if (remembered_ == 0) largest_mu_ = most_growth * std::max(mu_, iterate_.mean_product());
  if (free_) {
    if (made_progress()) {
      remember_error();
    } else {
      hold();
    }
    return true;
  }
  const auto solved = [&] { return iterate_.barrier_error(mu_) <= barrier_tolerance * mu_; };
  if (adaptive_ && solved() && made_progress()) {
    free_ = true;
    remember_error();
    return true;
  }
  bool changed = false;
  while (solved() && lower()) changed = true;
  return changed;
}

// The more of the products the predictor removes before a bound stops it, the smaller μ can be: by the cube
// of the share that is left.
void BarrierRule::choose_from(const Direction& predictor, bool nonconvex) {
  const double primal = predictor.primal_length(1);
  const double dual = predictor.dual_length(1);
  const auto& step = predictor.measures;
  const double change = primal * step.by_primal + dual * step.by_dual + primal * dual * step.by_both;
  const double ratio = std::clamp(1 + change / iterate_.residuals().product_sum, 0.0, 1.0);
  const double mu = std::max(nonconvex ? deepest_nonconvex_cut : deepest_cut, ratio * ratio * ratio) *
                    iterate_.mean_product();
  mu_ = std::clamp(nonconvex ? std::max(mu, floor_) : mu, least_mu_, std::max(least_mu_, largest_mu_));
}

}  // namespace thalweg

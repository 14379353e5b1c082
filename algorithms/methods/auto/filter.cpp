#include "algorithms/methods/auto/filter.hpp"

#include <algorithm>

namespace thalweg {
namespace {

// Wächter and Biegler's values, with their symbols.
constexpr double infeasibility_margin = 1e-5;   // γθ: the least share by which θ must fall
constexpr double barrier_margin = 1e-8;         // γφ: or φ, as a share of θ
constexpr double armijo_fraction = 1e-8;        // ηφ
constexpr double slope_exponent = 2.3;          // sφ
constexpr double infeasibility_exponent = 1.1;  // sθ
constexpr double ceiling_factor = 1e4;          // θmax, over the first θ
constexpr double nearly_feasible_share = 1e-4;  // θmin, likewise
constexpr double shortest_step_margin = 0.05;   // γα

/// A shifted step may raise θ to this share of its scale, or by this factor.
constexpr double shifted_share = 0.1, shifted_growth = 2;
/// No gain in feasibility pays for a rise in φ of this many times its size.
constexpr double explosive_rise = 1e5;

}  // namespace

Filter::Filter(double first_infeasibility)
    : scale_(std::max(1.0, first_infeasibility)),
      ceiling_(ceiling_factor * scale_),
      nearly_feasible_(nearly_feasible_share * scale_) {}

void Filter::begin(const Point& point, double mu, double slope, bool shifted) {
  reference_ = {point.infeasibility(), point.barrier_function(mu)};
  mu_ = mu;
  slope_ = slope;
  blocked_ = false;
  const double trusted = std::max(shifted_share * scale_, shifted_growth * reference_.infeasibility);
  step_ceiling_ = shifted ? std::min(ceiling_, trusted) : ceiling_;
}

bool Filter::improves(const Entry& trial, double alpha) {
  const auto [theta, phi] = reference_;
  const double rise = trial.barrier - phi;
  // A step that promises much more for φ than there is infeasibility to remove (19) has to keep its promise
  // (20). Any other may lower either measure (18).
  const bool promising =
      slope_ < 0 && alpha * std::pow(-slope_, slope_exponent) > std::pow(theta, infeasibility_exponent);
  by_armijo_ = promising && decreases_enough(rise, alpha, slope_, armijo_fraction, phi);
  if (promising && theta <= nearly_feasible_) return by_armijo_;
  if (rise > explosive_rise * std::max(10.0, std::abs(phi))) return false;
  return (theta > 0 && at_most(trial.infeasibility, (1 - infeasibility_margin) * theta, theta)) ||
         at_most(rise, -barrier_margin * theta, phi);
}

bool Filter::allows(const Point& point) const {
  const double theta = point.infeasibility();
  const double phi = point.barrier_function(mu_);
  return theta <= ceiling_ && std::ranges::all_of(entries_, [&](const Entry& entry) {
           return at_most(theta, entry.infeasibility, theta) || at_most(phi, entry.barrier, phi);
         });
}

bool Filter::accepts(const Point& trial, double alpha) {
  if (trial.infeasibility() > step_ceiling_ ||
      !improves({trial.infeasibility(), trial.barrier_function(mu_)}, alpha)) {
    blocked_ = false;
    return false;
  }
  if (allows(trial)) return true;
  blocked_ = true;
  return false;
}

// Below this length, the linear models show that neither θ nor φ can fall by its margin (23).
double Filter::shortest_step() const {
  double length = infeasibility_margin;
  if (slope_ < 0) {
    const double theta = reference_.infeasibility;
    length = std::min(length, barrier_margin * theta / -slope_);
    if (theta <= nearly_feasible_) {
      length = std::min(length, std::pow(theta, infeasibility_exponent) / std::pow(-slope_, slope_exponent));
    }
  }
  return shortest_step_margin * length;
}

// The new entry includes the margins, and replaces the entries that it dominates (22).
void Filter::bar_reference() {
  const Entry added{(1 - infeasibility_margin) * reference_.infeasibility,
                    reference_.barrier - barrier_margin * reference_.infeasibility};
  std::erase_if(entries_, [&](const Entry& entry) {
    return entry.infeasibility >= added.infeasibility && entry.barrier >= added.barrier;
  });
  entries_.push_back(added);
}

void Filter::commit() {
  constexpr int patience = 5, max_resets = 5;
  if (!by_armijo_) bar_reference();
  // Old entries can stand in the way of a good path for a long time (section 3.2).
  blocked_streak_ = blocked_ ? blocked_streak_ + 1 : 0;
  if (blocked_streak_ == patience && resets_ < max_resets) {
    clear();
    blocked_streak_ = 0;
    ++resets_;
  }
}

}  // namespace thalweg

#include "algorithms/methods/published/liu_sun/auxiliary_step.hpp"

#include <algorithm>
#include <cmath>

namespace thalweg {
namespace {

/// The minimiser on [0, 1] of a convex function, by ternary search.
template <class Function>
double minimise_on_unit_interval(const Function& function) {
  double low = 0, high = 1;
  for (int round = 0; round < 80; ++round) {
    const double third = (high - low) / 3;
    if (function(low + third) < function(high - third)) {
      high -= third;
    } else {
      low += third;
    }
  }
  return (low + high) / 2;
}

}  // namespace

// NᵀQC = −NᵀAᵀg = ‖g‖².
double AuxiliaryProblem::value(const Step& step, const Cauchy& cauchy) const {
  const auto [a, b] = step;
  const double squares = infeasibility * infeasibility;
  const double quadratic = a * a * newton_curvature + 2 * a * b * squares + b * b * cauchy.curvature;
  const double linearized =
      (1 - a) * (1 - a) * squares - 2 * (1 - a) * b * cauchy.curvature + b * b * cauchy.change_squares;
  return quadratic / 2 + penalty * std::sqrt(std::max(0.0, linearized));
}

AuxiliaryProblem::Step AuxiliaryProblem::solve(const Cauchy& cauchy) const {
  const auto q = [&](const Step& step) { return value(step, cauchy); };
  const Step truncated{std::min(penalty * infeasibility / newton_curvature, 1.0), 0};  // (6.2)
  if (!(cauchy.curvature > 0 && cauchy.change_squares > 0)) return truncated;

  const double scale = std::min(cauchy.curvature / cauchy.change_squares, 1.0);  // (6.3)
  const auto dog_leg = [&](double alpha) { return Step{alpha, (1 - alpha) * scale}; };
  Step other = dog_leg(minimise_on_unit_interval([&](double alpha) { return q(dog_leg(alpha)); }));  // (6.4)
  if (std::min(q(truncated), q(other)) > enough * penalty * infeasibility) {
    other = {
        0, scale * minimise_on_unit_interval([&](double alpha) { return q({0, alpha * scale}); })};  // (6.6)
  }
  return q(truncated) <= q(other) ? truncated : other;
}

}  // namespace thalweg

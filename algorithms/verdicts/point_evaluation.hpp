#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/problem.hpp"

namespace thalweg {

/// A problem's functions and derivatives at one point, on the host.
struct PointEvaluation {
  double objective = 0;
  std::vector<double> gradient, constraints;
  std::vector<double> jacobian_transpose_y;
  std::vector<double> hessian_times_v;  ///< with the Hessian of f + yᵀc
};

/// Without v, the Hessian is left out. Throws an Error if a vector has the wrong length.
PointEvaluation evaluate_at(Backend& backend, const Problem& problem, std::span<const double> x,
                            std::span<const double> y, std::optional<std::span<const double>> v = {});

}  // namespace thalweg

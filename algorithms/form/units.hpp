#pragma once

#include <functional>
#include <vector>

#include "core/problem.hpp"

namespace thalweg {

/// A model's functions and derivatives at one point, on the host. Undefined values are no evidence.
struct Sample {
  std::vector<double> x, constraints, gradient, jacobian;
  /// The diagonal of the Hessian of objective_weight · f + yᵀc, or zeros if that is not known.
  std::function<std::vector<double>(double objective_weight, const std::vector<double>& y)> curvature;
};

/// The sizes that are natural for a model's quantities, whatever units it states them in.
struct Units {
  /// Powers of two. Empty if the model's own units are plausible, so that each is 1.
  std::vector<double> variables;
  bool mostly_own = true;  ///< all but a few are 1
  /// How much the objective changes when a typical variable moves by its unit, and when all do. Both are 0 if
  /// the sample shows no change.
  double objective_per_variable = 0, objective = 0;
};

/// Fits units to the start, the bounds and the sample's derivatives. A change of the model's units changes
/// the fit in the same way.
Units estimate_units(const Problem& problem, const Sample& sample);

/// The unit of each variable that its start and bounds alone call for: a power of two, and 1 if that is
/// plausible.
std::vector<double> stated_units(const ProblemData& data);

}  // namespace thalweg

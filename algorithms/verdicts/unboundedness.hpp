#pragma once

#include "algorithms/form/iterate.hpp"

namespace thalweg {

/// A direction in the model's units, with largest entry ±1, and the variables that it moves, fastest first.
struct Ray {
  std::vector<double> direction;
  std::vector<Index> variables;
};

/// The rays that a step suggests. A variable that is settling still moves a little, which far along a ray
/// would take it anywhere, so they have only the fastest variables, and then also the slower ones.
std::vector<Ray> rays_along(const Iterate& iterate, const Vector& step);

/// Evaluates the model further and further along the ray from the model's point `from`. Returns whether the
/// constraints hold there as well as they do at that point, up to rounding, while the objective falls at
/// least as fast as a logarithm.
bool falls_without_limit(Iterate& iterate, const std::vector<double>& from, const Ray& ray);

}  // namespace thalweg

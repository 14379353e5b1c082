#pragma once

#include <string>

#include "algorithms/infeasibility.hpp"
#include "algorithms/presolve.hpp"
#include "algorithms/unboundedness.hpp"

namespace thalweg {

/// Names the constraints and bounds that conflict. `constraints` has the values of the model's own.
std::string explain_conflict(const Presolve& presolve, const ConflictReport& report,
                             std::span<const double> constraints);

/// Names the variables that run away.
std::string explain_ray(const ProblemData& data, const Ray& ray);

}  // namespace thalweg

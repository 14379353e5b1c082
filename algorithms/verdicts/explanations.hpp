#pragma once

#include <string>

#include "algorithms/form/presolve.hpp"
#include "algorithms/verdicts/infeasibility.hpp"
#include "algorithms/verdicts/unboundedness.hpp"

namespace thalweg {

/// Names the constraints and bounds that conflict. `constraints` has the values of the model's own.
std::string explain_conflict(const Presolve& presolve, const ConflictReport& report,
                             std::span<const double> constraints);

/// Names the variables that run away.
std::string explain_ray(const ProblemData& data, const Ray& ray);

}  // namespace thalweg

#pragma once

#include "core/problem.hpp"
#include "thalweg/derivative_check.hpp"

namespace thalweg {

/// As check_derivatives in the public API. The Hessian must have no low-rank part.
std::vector<WrongDerivative> find_wrong_derivatives(const Problem& problem, double tolerance);

}  // namespace thalweg

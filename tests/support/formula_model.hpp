#pragma once

#include <string>
#include <vector>

#include "problems/patterns/pattern_problem.hpp"
#include "thalweg/result.hpp"

namespace thalweg::testing {

struct Variable {
  double start = 0, lower = -infinity, upper = infinity;
};

struct Constraint {
  std::string formula;
  double lower = 0, upper = 0;
};

/// A pattern from a Fortran formula in the variables X1, X2, ... and the parameters P1, P2, ...
Pattern formula_pattern(const std::string& formula, Index variables, Index parameters = 0);

/// A small model, with each function one Fortran formula. The constraints are named C1, C2, ...
PatternModel formula_model(const std::vector<Variable>& variables, const std::string& objective,
                           const std::vector<Constraint>& constraints = {});

/// The optimal-control example, with this many time steps.
PatternProblem pendulum(const std::string& steps);

/// The larger figure of the solved test, recomputed on the host from x and y alone.
double solved_test_error(const Problem& problem, const Result& result);

}  // namespace thalweg::testing

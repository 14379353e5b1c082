#pragma once

#include "algorithms/solve.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/formula_model.hpp"

namespace thalweg::testing {

using Values = std::vector<double>;

inline const std::vector<std::string> all_methods{"auto",  "liu-sun",   "akrotirianakis-rustem",
                                                  "griva", "yamashita", "chen-goldfarb"};

/// Hock and Schittkowski's problem 71, with its functions multiplied by these factors.
inline PatternModel hs71(const std::string& objective_factor = "1",
                         const std::string& constraint_factor = "1") {
  return formula_model({{1, 1, 5}, {5, 1, 5}, {5, 1, 5}, {1, 1, 5}},
                       objective_factor + "*(X1*X4*(X1+X2+X3) + X3)",
                       {{constraint_factor + "*(X1*X2*X3*X4 - 25)", 0, infinity},
                        {constraint_factor + "*(X1**2+X2**2+X3**2+X4**2 - 40)"}});
}
inline const Values hs71_solution{1, 4.7429996, 3.8211500, 1.3794083};

/// Solves, and holds any claim of optimality to an independent computation of the solved test.
inline Result solve_optimal(const PatternModel& model, const Options& options = {},
                            const Callbacks& callbacks = {}) {
  const PatternProblem problem(model);
  Result result = solve(problem, options, callbacks);
  EXPECT_EQ(to_string(result.status), "optimal") << result.message;
  EXPECT_LE(solved_test_error(problem, result), 1.01 * options.tol);
  return result;
}

}  // namespace thalweg::testing

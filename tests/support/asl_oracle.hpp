#pragma once

#include <string>
#include <vector>

#include "algorithms/verdicts/point_evaluation.hpp"

// The AMPL Solver Library, as an independent reader of .nl and .sol files. A stub has no extension.

namespace thalweg::testing::asl_oracle {

/// With an empty v it leaves the Hessian out, and uses the library's plainer reader.
PointEvaluation evaluate(const std::string& stub, std::vector<double> x, std::vector<double> y,
                         std::vector<double> v = {});

void write_as_binary(const std::string& stub, const std::string& new_stub);

struct Solution {
  std::string message;
  std::vector<double> x, duals;
  int code = -1;
};

Solution read_solution(const std::string& stub);

}  // namespace thalweg::testing::asl_oracle

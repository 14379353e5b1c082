#include "tests/support/formula_model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/read_model.hpp"
#include "problems/sif/fortran.hpp"

namespace thalweg::testing {

Pattern formula_pattern(const std::string& formula, Index variables, Index parameters) {
  Pattern pattern{formula, variables, parameters};
  const sif::NameLookup lookup = [&](const std::string& name) {
    const Index number = std::stoi(name.substr(1)) - 1;
    return sif::TypedNode{name[0] == 'X' ? pattern.graph.variable(number) : pattern.graph.parameter(number),
                          sif::FortranType::real};
  };
  pattern.value = sif::parse_fortran(formula, 1, pattern.graph, lookup).node;
  return pattern;
}

PatternModel formula_model(const std::vector<Variable>& variables, const std::string& objective,
                           const std::vector<Constraint>& constraints) {
  PatternModel model("test");
  std::vector<Index> all;
  all.reserve(variables.size());
  for (const auto& [start, lower, upper] : variables) {
    all.push_back(model.add_variable(start, lower, upper, "X" + std::to_string(all.size() + 1)));
  }
  const auto add = [&](PatternModel::Sum sum, const std::string& formula) {
    model.add_term(sum, model.add_instance(model.add_pattern(formula_pattern(formula, size_of(all))), all));
  };
  add(PatternModel::objective, objective);
  for (const auto& [formula, lower, upper] : constraints) {
    add(model.add_constraint(lower, upper, "C" + std::to_string(model.data().constraints() + 1)), formula);
  }
  return model;
}

PatternProblem pendulum(const std::string& steps) {
  return PatternProblem(read_model(THALWEG_SOURCE_DIR "/examples/pendulum.sif", {{"N", steps}}));
}

double solved_test_error(const Problem& problem, const Result& result) {
  const ProblemData& data = problem.data();
  const auto backend = make_cpu_backend(1);
  const std::vector<double> zero(data.variables());
  std::vector<double> start = data.x_start;
  for (Index j = 0; j < data.variables(); ++j)
    start[j] = std::clamp(start[j], data.x_lower[j], data.x_upper[j]);
  const PointEvaluation at = evaluate_at(*backend, problem, result.x, result.y, zero);
  double scale = 1;
  for (const double slope : at.gradient) scale = std::max(scale, std::abs(slope));
  for (const double slope : evaluate_at(*backend, problem, start, result.y, zero).gradient) {
    if (std::isfinite(slope)) scale = std::max(scale, std::abs(slope) / 100);
  }

  double error = 0;
  const auto test = [&](double value, double lower, double upper, double multiplier) {
    if (!std::isfinite(value + multiplier)) error = infinity;
    if (value < lower) error = std::max(error, (lower - value) / std::max(1.0, std::abs(lower)));
    if (value > upper) error = std::max(error, (value - upper) / std::max(1.0, std::abs(upper)));
    const double gap = std::clamp(multiplier > 0 ? upper - value : value - lower, 0.0, 1.0);
    if (lower != upper) error = std::max(error, std::abs(multiplier) * gap / scale);
  };
  for (Index j = 0; j < data.variables(); ++j) {
    test(result.x[j], data.x_lower[j], data.x_upper[j], -(at.gradient[j] + at.jacobian_transpose_y[j]));
  }
  for (Index i = 0; i < data.constraints(); ++i)
    test(at.constraints[i], data.c_lower[i], data.c_upper[i], result.y[i]);
  return error;
}

}  // namespace thalweg::testing

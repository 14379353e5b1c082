#include "thalweg/sensitivity.hpp"

#include <algorithm>

#include "algorithms/sensitivity/linearized_solution.hpp"
#include "core/errors.hpp"
#include "problems/modelling/model_access.hpp"

namespace thalweg {
namespace {

std::vector<double> padded(std::span<const double> values, Index expected, std::string_view what,
                           Index size) {
  if (!values.empty() && std::ssize(values) != expected)
    throw Error(fmt::format("there are {} values for {} {}", values.size(), expected, what));
  std::vector<double> all(values.begin(), values.end());
  all.resize(size);
  return all;
}

WarmStart solution_with_parameters(const Model& model, const Result& result) {
  const ProblemData& data = model.data();
  if (!is_solved(result.status))
    throw Error(fmt::format("sensitivities need a solution, but the status is {}", to_string(result.status)));
  if (size_of(result.x) != data.variables() || size_of(result.y) != data.constraints() ||
      result.z.size() != result.x.size())
    throw Error("the result has other sizes than the model");
  WarmStart solution{result.x, result.y, result.z};
  const std::vector<double>& parameters = ModelAccess::parameters(model);
  solution.x.insert(solution.x.end(), parameters.begin(), parameters.end());
  solution.z.resize(solution.x.size());
  return solution;
}

}  // namespace

struct Sensitivity::State {
  State(const Model& model, const WarmStart& solution, const Options& options)
      : n(model.data().variables()),
        m(model.data().constraints()),
        all(size_of(solution.x)),
        problem(ModelAccess::with_parameters_as_variables(model)),
        linearized(problem, solution, options) {}

  Index n, m, all;  ///< the last counts the parameters among the variables
  PatternProblem problem;
  LinearizedSolution linearized;
};

Sensitivity::Sensitivity(const Model& model, const Result& result, const Options& options)
    : state_(std::make_unique<State>(model, solution_with_parameters(model, result), options)) {}
Sensitivity::Sensitivity(Sensitivity&& other) noexcept = default;
Sensitivity& Sensitivity::operator=(Sensitivity&& other) noexcept = default;
Sensitivity::~Sensitivity() = default;

const std::string& Sensitivity::caveat() const { return state_->linearized.caveat(); }

SolutionChange Sensitivity::forward(std::span<const double> parameter_changes) {
  auto& [n, m, all, problem, linearized] = *state_;
  std::vector<double> moves = padded(parameter_changes, all - n, "parameters", all - n);
  moves.insert(moves.begin(), n, 0);
  SolutionChange change = linearized.follow({std::move(moves), std::vector<double>(m)});
  change.x.resize(n);
  change.z.resize(n);
  return change;
}

std::vector<double> Sensitivity::reverse(std::span<const double> x_weights,
                                         std::span<const double> y_weights) {
  auto& [n, m, all, problem, linearized] = *state_;
  const std::vector<double> gradient =
      linearized.pull_back(padded(x_weights, n, "variables", all), padded(y_weights, m, "constraints", m))
          .variables;
  return {gradient.begin() + n, gradient.end()};
}

std::vector<double> Sensitivity::reduced_hessian(std::span<const Index> variables) {
  for (const Index j : variables) check_range(j, state_->n, "variable");
  return invert_definite(state_->linearized.inverse_reduced_hessian(variables), size_of(variables),
                         "the active constraints do not let these variables move independently");
}

}  // namespace thalweg

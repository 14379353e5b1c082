#include "interfaces/ampl/sensitivity_suffixes.hpp"

#include <fmt/core.h>

#include <map>

#include "algorithms/sensitivity/linearized_solution.hpp"
#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/errors.hpp"
#include "interfaces/ipopt/multipliers.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg::ampl {
namespace {

/// What a suffix has numbered, by number. Throws an Error if that is nothing, or a number repeats.
std::map<double, Index> numbered_by(const nl::File& file, nl::Suffix::Of of, const std::string& name) {
  const std::vector<double> numbers = file.suffix(
      of, name, of == nl::Suffix::Of::variables ? file.header.variables : file.header.constraints, 0);
  std::map<double, Index> places;
  for (Index k = 0; k < size_of(numbers); ++k) {
    if (numbers[k] != 0 && !places.try_emplace(numbers[k], k).second)
      throw Error(fmt::format("the suffix {} has the number {} twice", name, numbers[k]));
  }
  if (places.empty()) throw Error(fmt::format("the sensitivity options need the suffix {}", name));
  return places;
}

void add_predictions(const ProblemData& data, const Result& result, const SolutionChange& change,
                     const std::string& name, std::vector<nl::Suffix>& suffixes) {
  using enum nl::Suffix::Of;
  nl::Suffix x{variables, name}, y{constraints, name}, lower{variables, name + "_z_L"},
      upper{variables, name + "_z_U"};
  for (Index j = 0; j < data.variables(); ++j) {
    x.values.emplace_back(j, result.x[j] + change.x[j]);
    const ipopt::BoundMultipliers bound(data, j, result.z[j] + change.z[j]);
    if (std::isfinite(data.x_lower[j])) lower.values.emplace_back(j, bound.lower);
    if (std::isfinite(data.x_upper[j])) upper.values.emplace_back(j, bound.upper);
  }
  for (Index i = 0; i < data.constraints(); ++i) y.values.emplace_back(i, result.y[i] + change.y[i]);
  suffixes.insert(suffixes.end(), {std::move(x), std::move(y), std::move(lower), std::move(upper)});
}

}  // namespace

SensitivityRequest::SensitivityRequest(const nl::File& file, const ipopt::Settings& settings) {
  using enum nl::Suffix::Of;
  const ProblemData& data = file.model.data();
  if (settings.reduced_hessian) {
    for (const auto& [number, variable] : numbered_by(file, variables, "red_hessian"))
      independent_.push_back(variable);
  }
  for (int step = 1; settings.run_sensitivity && step <= settings.sensitivity_steps; ++step) {
    const std::map<double, Index> equations = numbered_by(file, constraints, "sens_init_constr");
    std::vector<double> values =
        file.suffix(variables, fmt::format("sens_state_value_{}", step), data.variables(), 0);
    values.resize(data.variables());  // a suffix of zeros is left out of the file
    std::vector<Perturbation>& perturbations = steps_.emplace_back();
    for (const auto& [number, variable] : numbered_by(file, variables, fmt::format("sens_state_{}", step))) {
      const auto equation = equations.find(number);
      if (equation == equations.end() || data.c_lower[equation->second] != data.c_upper[equation->second])
        throw Error(fmt::format("the parameter {} has no equation with the sens_init_constr {}",
                                data.variable_name(variable), number));
      perturbations.push_back({variable, equation->second, values[variable]});
    }
  }
}

std::vector<nl::Suffix> SensitivityRequest::answer(const Problem& problem, const Options& options,
                                                   Result& result, ipopt::Journal& journal) const {
  if ((steps_.empty() && independent_.empty()) || !is_solved(result.status)) return {};
  const ProblemData& data = problem.data();
  LinearizedSolution linearized(problem, {result.x, result.y, result.z}, options);
  if (!linearized.caveat().empty()) {
    const std::string doubt = "the sensitivities are not valid: " + linearized.caveat();
    journal.summary(fmt::format("Warning: {}.", doubt));
    result.message += (result.message.empty() ? "" : "; ") + doubt;
  }

  std::vector<nl::Suffix> suffixes;
  for (int step = 0; const std::vector<Perturbation>& perturbations : steps_) {
    LinearizedSolution::Moves moves{std::vector<double>(data.variables()),
                                    std::vector<double>(data.constraints())};
    // An equation's bound moves by its variable's change, times the slope that it has there.
    for (const Perturbation& each : perturbations) moves.constraints[each.constraint] = 1;
    const std::vector<double> slopes =
        evaluate_at(*make_cpu_backend(1), problem, result.x, moves.constraints).jacobian_transpose_y;
    for (const auto& [variable, constraint, value] : perturbations)
      moves.constraints[constraint] = slopes[variable] * (value - result.x[variable]);
    add_predictions(data, result, linearized.follow(moves), fmt::format("sens_sol_state_{}", ++step),
                    suffixes);
  }

  // What sIPOPT prints under this name is the inverse.
  const std::vector<double> inverse = linearized.inverse_reduced_hessian(independent_);
  for (std::size_t j = 0; j < independent_.size(); ++j) {
    for (std::size_t i = j; i < independent_.size(); ++i)
      journal.summary(fmt::format("RedHessian unscaled[{:5},{:5}]={:23.16e}", i, j,
                                  inverse[i * independent_.size() + j]));
  }
  return suffixes;
}

}  // namespace thalweg::ampl

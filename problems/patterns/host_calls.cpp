#include "problems/patterns/host_calls.hpp"

#include <algorithm>

namespace thalweg {

HostCalls::HostCalls(Backend& backend, const PatternModel& model, const EvaluationPlan& plan)
    : backend_(backend), tapes_(plan.tapes) {
  std::size_t most_arguments = 0;
  for (std::size_t number = 0; number < plan.patterns.size(); ++number) {
    const PatternModel::Instances& set = model.patterns()[number];
    const EvaluationPlan::PlacedPattern& placed = plan.patterns[number];
    if (!set.pattern.function || placed.runs.empty()) continue;
    std::vector<Index> positions;
    for (Index place = 0; place < set.count; ++place) {
      for (Index k = 0; k < set.pattern.variables; ++k)
        positions.push_back(
            tapes_.variables[placed.placement.variables + k * placed.placement.stride + place]);
    }
    levels_.resize(plan.definitions.stages.size());
    for (const Tapes::Run& run : placed.runs)
      (set.outer ? outer_ : levels_[run.level]).push_back({size_of(functions_), run});
    functions_.push_back({&set.pattern, &placed, set.outer, Array<Index>(backend, positions),
                          std::vector<double>(positions.size())});
    most_arguments = std::max(most_arguments, positions.size());
  }
  gathered_ = Vector(backend, most_arguments);
}

double HostCalls::call(const Function& function, Index place, HostFunction::Derivatives out) {
  const Pattern& pattern = *function.pattern;
  const Tapes::Placement& placement = function.placed->placement;
  parameters_.resize(pattern.parameters);
  for (Index k = 0; k < pattern.parameters; ++k)
    parameters_[k] = tapes_.parameters[placement.parameters + k * placement.stride + place];
  const std::size_t count = pattern.variables;
  return pattern.function->evaluate(std::span(function.arguments).subspan(place * count, count), parameters_,
                                    out);
}

void HostCalls::find_values(const Job& job, double* workspace) {
  Function& function = functions_[job.function];
  const Index first = job.run.first * function.pattern->variables,
              count = job.run.count * function.pattern->variables;
  backend_.for_each(count, Gather{gathered_.data(), workspace, function.positions.data() + first});
  fetch(backend_, gathered_.data(), std::span(function.arguments).subspan(first, count));
  results_.resize(job.run.count);
  for (Index i = 0; i < job.run.count; ++i) results_[i] = call(function, job.run.first + i, {});
  send(backend_, results_, workspace + function.placed->first_output[0] + job.run.first);
}

void HostCalls::find_derivatives(const Function& function, int order, double* workspace) {
  const std::size_t variables = function.pattern->variables, stride = function.placed->placement.stride;
  std::vector<double> gradient(variables), hessian(order == 2 ? variables * (variables + 1) / 2 : 0);
  const std::vector<double>& wanted = order == 2 ? hessian : gradient;
  results_.assign(wanted.size() * stride, 0);
  const Tapes::Run& last = function.placed->runs.back();
  for (Index place = 0; place < last.first + last.count; ++place) {
    std::ranges::fill(gradient, 0);
    std::ranges::fill(hessian, 0);
    const bool defined = !std::isnan(call(function, place, {gradient, hessian}));
    for (std::size_t k = 0; k < wanted.size(); ++k)
      results_[k * stride + place] = defined ? wanted[k] : not_a_number;
  }
  send(backend_, results_, workspace + function.placed->first_output[order]);
}

void HostCalls::run_elements(int order, double* workspace, Index level) {
  if (functions_.empty()) return;
  if (order == 0) {
    for (const Job& job : levels_[level]) find_values(job, workspace);
    return;
  }
  for (const Function& function : functions_) {
    if (!function.outer) find_derivatives(function, order, workspace);
  }
}

void HostCalls::run_outer(int order, double* workspace) {
  for (const Job& job : outer_)
    order == 0 ? find_values(job, workspace) : find_derivatives(functions_[job.function], order, workspace);
}

}  // namespace thalweg

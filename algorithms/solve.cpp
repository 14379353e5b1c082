#include "algorithms/solve.hpp"

#include <algorithm>

#include "algorithms/supervisor.hpp"
#include "core/errors.hpp"

namespace thalweg {
namespace {

/// Says which bounds leave no room, or nothing if all do. Throws an Error for a NaN.
std::string find_empty_bounds(const ProblemData& data) {
  std::string fault;
  const auto check = [&](double lower, double upper, const auto& name) {
    if (std::isnan(lower) || std::isnan(upper)) throw Error(fmt::format("a bound of {} is NaN", name()));
    if (fault.empty() && (lower > upper || lower == infinity || upper == -infinity)) {
      fault = fmt::format("no value of {} lies between its bounds {} and {}", name(), lower, upper);
    }
  };
  for (Index j = 0; j < data.variables(); ++j) {
    const auto name = [&] { return "variable " + data.variable_name(j); };
    if (!std::isfinite(data.x_start[j]))
      throw Error(fmt::format("the start of {} is {}", name(), data.x_start[j]));
    check(data.x_lower[j], data.x_upper[j], name);
  }
  for (Index i = 0; i < data.constraints(); ++i) {
    check(data.c_lower[i], data.c_upper[i], [&] { return "constraint " + data.constraint_name(i); });
  }
  return fault;
}

void end_before_iterating(const ProblemData& data, Status status, std::string message, Result& result) {
  result = result_before_iterating(data, status, std::move(message), std::move(result));
}

void log_problem(const StandardForm& form, const Presolve& presolve) {
  const SolveContext& context = form.context();
  if (!context.log.enabled()) return;
  const DerivativeStructure& structure = form.structure();
  context.log.line("method        {}, with the {} Hessian", context.options.method, context.options.hessian);
  context.log.line("variables     {} ({} fixed)", form.n(), form.n() - form.movable_variables());
  context.log.line(
      "constraints   {} ({} equalities){}", form.m(), form.equalities(),
      presolve.removed() > 0 ? fmt::format(", after the presolve removed {}", presolve.removed()) : "");
  context.log.line(
      "nonzeros      {} in the Jacobian, {} in the Hessian{}{}", structure.jacobian.entries(),
      structure.hessian.entries(),
      structure.low_rank.rows() > 0 ? fmt::format(" plus a part of rank {}", structure.low_rank.rows()) : "",
      structure.nested.quantities() > 0
          ? fmt::format(" plus a part through {} shared expressions", structure.nested.quantities())
          : "");
}

void check_scales(const ProblemData& data) {
  const auto check = [](double scale, const auto& name) {
    if (!(scale >= 1e-100 && scale <= 1e100))
      throw Error(fmt::format("the scale of {} is {}, not a moderate positive number", name(), scale));
  };
  check(data.objective_scale, [] { return "the objective"; });
  for (Index j = 0; j < size_of(data.variable_scales); ++j)
    check(data.variable_scales[j], [&] { return "variable " + data.variable_name(j); });
  for (Index i = 0; i < size_of(data.constraint_scales); ++i)
    check(data.constraint_scales[i], [&] { return "constraint " + data.constraint_name(i); });
}

void check_warm_start(const ProblemData& data, const WarmStart& start) {
  if (size_of(start.x) != data.variables() || size_of(start.y) != data.constraints()) {
    throw Error(fmt::format("the warm start has {} variables and {} constraints, but the model has {} and {}",
                            start.x.size(), start.y.size(), data.variables(), data.constraints()));
  }
  if (!start.z.empty() && start.z.size() != start.x.size())
    throw Error(
        fmt::format("the warm start has {} variables but {} values in z", start.x.size(), start.z.size()));
  for (Index j = 0; j < data.variables(); ++j) {
    if (!start.z.empty() && !std::isfinite(start.z[j]))
      throw Error(
          fmt::format("the warm start's multiplier of variable {} is {}", data.variable_name(j), start.z[j]));
    if (!std::isfinite(start.x[j]))
      throw Error(fmt::format("the warm start of variable {} is {}", data.variable_name(j), start.x[j]));
  }
  for (Index i = 0; i < data.constraints(); ++i) {
    if (!std::isfinite(start.y[i]))
      throw Error(fmt::format("the warm start's multiplier of constraint {} is {}", data.constraint_name(i),
                              start.y[i]));
  }
}

}  // namespace

void check_request(const ProblemData& data, const WarmStart* start) {
  check_scales(data);
  if (start != nullptr) check_warm_start(data, *start);
}

void iterate_to_the_end(const SolveContext& context, const Problem& problem, const WarmStart* warm_start,
                        const Callbacks& callbacks) {
  Result& result = context.result;
  if (std::string fault = find_empty_bounds(problem.data()); !fault.empty()) {
    return end_before_iterating(problem.data(), Status::infeasible, std::move(fault), result);
  }
  const Options& options = context.options;
  // A published method is run on the model as it is stated.
  const bool reduce = options.presolve == "auto" ? options.method == "auto" : options.presolve == "on";
  const Presolve presolve = reduce ? Presolve(problem, context.backend) : Presolve(problem);
  StandardForm form(context, presolve.problem(), form_settings(options));
  log_problem(form, presolve);
  Iterate iterate(form);
  Scaling scaling(form);
  Start start(iterate, scaling, presolve, warm_start);
  if (!start.fault().empty())
    return end_before_iterating(problem.data(), Status::evaluation_error, start.fault(), result);
  NewtonSteps steps(iterate);
  SolvedTest test(iterate, steps, scaling, start.first_gradient());
  if (start.is_warm()) {
    // A point that is still a solution stays put. Any other leaves its bounds by as much as it is in error.
    const double error = test.assess(options.tol).error;
    if (error > options.tol && !start.seeks_root()) start.loosen(std::min(error, options.bound_push));
    steps.start_afresh();
  }
  Monitor monitor(iterate, test, presolve, callbacks);
  MethodParts parts(iterate, steps, monitor, start.is_warm());
  monitor.conclude(run_method(parts, start, scaling));
}

Result result_before_iterating(const ProblemData& data, Status status, std::string message, Result result) {
  result.status = status;
  result.message = std::move(message);
  result.x = data.x_start;
  result.y.assign(data.constraints(), 0);
  result.z.assign(data.variables(), 0);
  result.c.assign(data.constraints(), not_a_number);
  return result;
}

}  // namespace thalweg

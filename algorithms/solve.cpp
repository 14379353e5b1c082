#include "algorithms/solve.hpp"

#include <algorithm>

#include "algorithms/method.hpp"
#include "algorithms/starting_point.hpp"
#include "core/errors.hpp"
#include "kernels/backends.hpp"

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
  result.status = status;
  result.message = std::move(message);
  result.x = data.x_start;
  result.y.assign(data.constraints(), 0);
  result.z.assign(data.variables(), 0);
}

void log_problem(const StandardForm& form) {
  const SolveContext& context = form.context();
  if (!context.log.enabled()) return;
  const auto& fixed = form.fixed();
  const DerivativeStructure& structure = form.structure();
  context.log.line("method        {}, with the {} Hessian", context.options.method, context.options.hessian);
  context.log.line("variables     {} ({} fixed)", form.n(),
                   std::count(fixed.begin(), fixed.begin() + form.n(), true));
  context.log.line("constraints   {} ({} equalities)", form.m(),
                   std::count(fixed.begin() + form.n(), fixed.end(), true));
  context.log.line(
      "nonzeros      {} in the Jacobian, {} in the Hessian{}", structure.jacobian.entries(),
      structure.hessian.entries(),
      structure.low_rank.rows() > 0 ? fmt::format(" plus a part of rank {}", structure.low_rank.rows()) : "");
}

void run(const SolveContext& context, const Problem& problem, const Callbacks& callbacks,
         const Stopwatch& clock) {
  Result& result = context.result;
  if (std::string fault = find_empty_bounds(problem.data()); !fault.empty()) {
    return end_before_iterating(problem.data(), Status::infeasible, std::move(fault), result);
  }
  StandardForm form(context, problem, form_settings(context.options));
  log_problem(form);
  Iterate iterate(form);
  Start start = find_start(iterate);
  if (!start.fault.empty())
    return end_before_iterating(problem.data(), Status::evaluation_error, std::move(start.fault), result);
  Monitor monitor(iterate, start.first_gradient, clock, callbacks);
  monitor.conclude(run_method(iterate, monitor));
}

Result solve_since(const Stopwatch& clock, Backend& backend, const std::string& reason,
                   const Problem& problem, const Options& options, const Callbacks& callbacks) {
  Result result;
  const Log log(callbacks.log);
  result.device = backend.traits().description;
  result.setup = backend.activity();  // the monitor turns this into a difference
  log.line("device        {}{}{}", result.device, reason.empty() ? "" : ": ", reason);
  run({backend, options, log, result}, problem, callbacks, clock);
  result.seconds.solve = clock.seconds();
  return result;
}

}  // namespace

Result solve(Backend& backend, const Problem& problem, const Options& options, const Callbacks& callbacks) {
  validate(options);
  return solve_since(Stopwatch(), backend, {}, problem, options, callbacks);
}

Result solve(const Problem& problem, const Options& options, const Callbacks& callbacks) {
  const Stopwatch clock;
  validate(options);
  // The choice of a GPU's own factorization is a choice of the GPU.
  const std::string_view device = options.device == "auto" && options.linear_solver == "cudss"
                                      ? "cuda"
                                      : std::string_view(options.device);
  const BackendChoice choice = device == "auto" ? choose_backend(problem.data().variables(), options.threads)
                                                : BackendChoice{make_backend(device, options.threads), {}};
  return solve_since(clock, *choice.backend, choice.reason, problem, options, callbacks);
}

}  // namespace thalweg

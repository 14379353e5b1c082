// Ipopt's C interface, on thalweg's library.

#include <fmt/core.h>

#include <cmath>
#include <iostream>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/ipopt/client_functions.hpp"
#include "interfaces/ipopt/journal.hpp"
#include "interfaces/ipopt/multipliers.hpp"
#include "thalweg/thalweg.hpp"

struct IpoptProblemInfo {
  thalweg::ProblemData data;
  thalweg::ipopt::ClientFunctions functions;
  thalweg::ipopt::Settings settings;
  thalweg::ipopt::UserScales scales;
  Intermediate_CB on_iteration = nullptr;
  // Set during that callback.
  const thalweg::CallbackModel* model = nullptr;
  const thalweg::Progress* progress = nullptr;
};

namespace thalweg::ipopt {
namespace {

/// Returns what the action does, or the failure for its exception, after saying what that was.
template <class Outcome, class Action>
Outcome contain(const Action& action, const Outcome& for_error, const Outcome& for_memory,
                const Outcome& for_other) noexcept {
  const auto say = [](const char* cause) { static_cast<void>(std::fprintf(stderr, "thalweg: %s\n", cause)); };
  try {
    return action();
  } catch (const Error& error) {
    say(error.what());
    return for_error;
  } catch (const std::bad_alloc&) {
    say("out of memory");
    return for_memory;
  } catch (const std::exception& error) {
    say(error.what());
  } catch (...) {
    say("a callback threw an exception");
  }
  return for_other;
}

template <class Action>
bool succeeds(IpoptProblem problem, const Action& action) noexcept {
  return problem != nullptr && contain([&] { return action(), true; }, false, false, false);
}

std::string_view text_of(const char* text) {
  if (text == nullptr) throw Error("an option's name or value is NULL");
  return text;
}

std::vector<double> copy_if_given(const double* values, Index count) {
  return values != nullptr ? std::vector(values, values + count) : std::vector<double>{};
}

template <class Value>
void fill_if_given(double* out, Index count, const Value& value) {
  for (Index k = 0; out != nullptr && k < count; ++k) out[k] = value(k);
}

ApplicationReturnStatus return_code(Status status, const Settings& settings) {
  switch (status) {
    case Status::optimal: return Solve_Succeeded;
    case Status::acceptable: return Solved_To_Acceptable_Level;
    case Status::infeasible: return Infeasible_Problem_Detected;
    case Status::unbounded: return Diverging_Iterates;
    case Status::singular: return Error_In_Step_Computation;
    case Status::iteration_limit: return Maximum_Iterations_Exceeded;
    case Status::time_limit:
      return settings.cpu_time < settings.wall_time ? Maximum_CpuTime_Exceeded : Maximum_WallTime_Exceeded;
    case Status::interrupted: return User_Requested_Stop;
    case Status::evaluation_error: return Invalid_Number_Detected;
    case Status::stalled: break;
  }
  return Search_Direction_Becomes_Too_Small;
}

/// The iterate during the intermediate callback, in the model's units or in those of its scales.
class CurrentIterate {
 public:
  CurrentIterate(const IpoptProblemInfo& problem, bool scaled, Index n, Index m) : scaled_(scaled) {
    if (problem.progress == nullptr)
      throw Error("the current iterate exists only during the intermediate callback");
    data = &problem.model->data;
    if ((n >= 0 && n != data->variables()) || (m >= 0 && m != data->constraints()))
      throw Error("the sizes given for the current iterate are not the problem's");
    point = problem.progress->point();
    constraints.resize(data->constraints());
    if (m > 0 && !problem.model->constraints(point.x, constraints))
      throw Error("the constraints are undefined at the current iterate");
  }

  double objective_scale() const { return scaled_ ? data->objective_scale * (data->maximise ? -1 : 1) : 1; }
  double variable_scale(Index j) const {
    return scaled_ && !data->variable_scales.empty() ? data->variable_scales[j] : 1;
  }
  double constraint_scale(Index i) const {
    return scaled_ && !data->constraint_scales.empty() ? data->constraint_scales[i] : 1;
  }
  BoundMultipliers bound(Index j) const { return {*data, j, point.z[j]}; }

  /// A multiplier times the distance from its bound.
  double product(double multiplier, double gap) const {
    return multiplier != 0 && std::isfinite(gap) ? objective_scale() * multiplier * gap : 0;
  }

  const ProblemData* data;
  WarmStart point;
  std::vector<double> constraints;

 private:
  bool scaled_;
};

/// −1, for a size that does not matter because none of its arrays is asked for.
template <class... Arrays>
Index size_if_used(Index size, Arrays... arrays) {
  if (((arrays == nullptr) && ...)) return -1;
  return std::max(size, 0);
}

bool tell_client(IpoptProblemInfo& problem, const CallbackModel& model, const Progress& now,
                 void* user_data) {
  if (problem.on_iteration == nullptr) return true;
  problem.model = &model;
  problem.progress = &now;
  const bool go_on =
      problem.on_iteration(now.penalty_step ? RestorationPhaseMode : RegularMode, now.iteration,
                           now.objective, now.violation, now.stationarity, now.mu, now.step_size, now.shift,
                           now.dual_step, now.primal_step, now.trials, user_data);
  problem.progress = nullptr;
  return go_on;
}

Result run_solver(IpoptProblemInfo& problem, Settings& settings, const CallbackModel& model,
                  const WarmStart* start, void* user_data) {
  Journal journal(settings, std::cout, std::cerr);
  problem.settings.warned = settings.warned;
  problem.settings.warnings.clear();
  journal.begin(model.data);
  if (settings.test_derivatives) {
    const std::vector<WrongDerivative> wrong = check_derivatives(model, settings.derivative_tolerance);
    for (const WrongDerivative& entry : wrong) journal.summary("* " + entry.message);
    journal.summary(fmt::format("The derivative checker found {} wrong entries.", wrong.size()));
  }
  const Callbacks callbacks =
      journal.callbacks([&](const Progress& now) { return tell_client(problem, model, now, user_data); });
  Solver solver(settings.solver_options());
  Result result = start != nullptr ? solver.resume(model, *start, callbacks) : solver.solve(model, callbacks);
  journal.end(result);
  return result;
}

}  // namespace

}  // namespace thalweg::ipopt

using namespace thalweg;
using namespace thalweg::ipopt;

extern "C" {

IpoptProblem CreateIpoptProblem(ipindex n, ipnumber* x_lower, ipnumber* x_upper, ipindex m, ipnumber* c_lower,
                                ipnumber* c_upper, ipindex jacobian_entries, ipindex hessian_entries,
                                ipindex first_index, Eval_F_CB objective, Eval_G_CB constraints,
                                Eval_Grad_F_CB gradient, Eval_Jac_G_CB jacobian, Eval_H_CB hessian) {
  const auto create = [&] {
    if (n < 1 || m < 0 || jacobian_entries < 0 || hessian_entries < 0 || (m == 0 && jacobian_entries > 0))
      throw Error("CreateIpoptProblem is given an impossible size");
    if (first_index != 0 && first_index != 1)
      throw Error("CreateIpoptProblem's index style should be 0 or 1");
    if (x_lower == nullptr || x_upper == nullptr || objective == nullptr || gradient == nullptr ||
        (m > 0 &&
         (c_lower == nullptr || c_upper == nullptr || constraints == nullptr || jacobian == nullptr)))
      throw Error("CreateIpoptProblem is given NULL for bounds or a function that it needs");
    return new IpoptProblemInfo{{.x_start = std::vector<double>(n),
                                 .x_lower = copy_if_given(x_lower, n),
                                 .x_upper = copy_if_given(x_upper, n),
                                 .c_lower = copy_if_given(c_lower, m),
                                 .c_upper = copy_if_given(c_upper, m)},
                                {jacobian_entries, hessian_entries, first_index, objective, constraints,
                                 gradient, jacobian, hessian}};
  };
  return contain<IpoptProblem>(create, nullptr, nullptr, nullptr);
}

void FreeIpoptProblem(IpoptProblem problem) { delete problem; }

bool AddIpoptStrOption(IpoptProblem problem, char* name, char* value) {
  return succeeds(problem, [&] { problem->settings.set(text_of(name), text_of(value)); });
}

bool AddIpoptNumOption(IpoptProblem problem, char* name, ipnumber value) {
  return succeeds(problem, [&] { problem->settings.set(text_of(name), fmt::format("{}", value)); });
}

bool AddIpoptIntOption(IpoptProblem problem, char* name, ipindex value) {
  return AddIpoptNumOption(problem, name, value);
}

bool OpenIpoptOutputFile(IpoptProblem problem, char* file, int print_level) {
  return succeeds(problem, [&] {
    check_writable(text_of(file));
    problem->settings.set("file_print_level", std::to_string(print_level));
    problem->settings.output_file = file;
  });
}

bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback) {
  return succeeds(problem, [&] { problem->on_iteration = callback; });
}

bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber objective_scale, ipnumber* x_scales,
                            ipnumber* c_scales) {
  return succeeds(problem, [&] {
    problem->scales = {objective_scale, copy_if_given(x_scales, problem->data.variables()),
                       copy_if_given(c_scales, problem->data.constraints())};
  });
}

ApplicationReturnStatus IpoptSolve(IpoptProblem problem, ipnumber* x, ipnumber* constraints,
                                   ipnumber* objective, ipnumber* y, ipnumber* z_lower, ipnumber* z_upper,
                                   UserDataPtr user_data) {
  if (problem == nullptr || x == nullptr) return Invalid_Problem_Definition;
  ApplicationReturnStatus for_error = Invalid_Option;
  const auto run = [&] {
    Settings settings = problem->settings;
    settings.read_option_file();
    for_error = Invalid_Problem_Definition;
    const Index n = problem->data.variables(), m = problem->data.constraints();
    ProblemData data = problem->data;
    data.x_start = copy_if_given(x, n);
    settings.apply_to(data, problem->scales);
    ClientFunctions functions = problem->functions;
    if (settings.options.hessian != "exact") functions.hessian = nullptr;
    const CallbackModel model = functions.to_model(std::move(data), user_data);
    if (!model.hessian && settings.options.hessian == "exact")
      settings.warn("hessian", "the program gives no Hessian, so it is approximated");

    WarmStart start;
    if (settings.warm_start) {
      start = {model.data.x_start, copy_if_given(y, m),
               copy_if_given(z_lower != nullptr ? z_upper : nullptr, n)};
      start.y.resize(m);
      for (Index j = 0; j < size_of(start.z); ++j) start.z[j] -= z_lower[j];
    }
    const Result result =
        run_solver(*problem, settings, model, settings.warm_start ? &start : nullptr, user_data);
    fill_if_given(objective, 1, [&](Index) { return result.objective; });
    fill_if_given(x, n, [&](Index j) { return result.x[j]; });
    fill_if_given(constraints, m, [&](Index i) { return result.c[i]; });
    fill_if_given(y, m, [&](Index i) { return result.y[i]; });
    fill_if_given(z_lower, n, [&](Index j) { return BoundMultipliers(model.data, j, result.z[j]).lower; });
    fill_if_given(z_upper, n, [&](Index j) { return BoundMultipliers(model.data, j, result.z[j]).upper; });
    return return_code(result.status, settings);
  };
  const ApplicationReturnStatus code =
      contain(run, for_error, Insufficient_Memory, NonIpopt_Exception_Thrown);
  problem->progress = nullptr;
  return code;
}

bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x, ipnumber* z_lower,
                            ipnumber* z_upper, ipindex m, ipnumber* constraints, ipnumber* y) {
  return succeeds(problem, [&] {
    const CurrentIterate now(*problem, scaled, size_if_used(n, x, z_lower, z_upper),
                             size_if_used(m, constraints, y));
    fill_if_given(x, n, [&](Index j) { return now.point.x[j] * now.variable_scale(j); });
    fill_if_given(z_lower, n, [&](Index j) {
      return now.bound(j).lower * now.objective_scale() / now.variable_scale(j);
    });
    fill_if_given(z_upper, n, [&](Index j) {
      return now.bound(j).upper * now.objective_scale() / now.variable_scale(j);
    });
    fill_if_given(constraints, m, [&](Index i) { return now.constraints[i] * now.constraint_scale(i); });
    fill_if_given(y, m,
                  [&](Index i) { return now.point.y[i] * now.objective_scale() / now.constraint_scale(i); });
  });
}

bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n, ipnumber* below_lower,
                               ipnumber* above_upper, ipnumber* lower_products, ipnumber* upper_products,
                               ipnumber* lagrangian_gradient, ipindex m, ipnumber* constraint_violations,
                               ipnumber* constraint_products) {
  return succeeds(problem, [&] {
    const CurrentIterate now(
        *problem, scaled,
        size_if_used(n, below_lower, above_upper, lower_products, upper_products, lagrangian_gradient),
        size_if_used(m, constraint_violations, constraint_products));
    const ProblemData& data = *now.data;
    const std::vector<double>&x = now.point.x, &c = now.constraints, &y = now.point.y;
    fill_if_given(below_lower, n,
                  [&](Index j) { return std::max(0.0, data.x_lower[j] - x[j]) * now.variable_scale(j); });
    fill_if_given(above_upper, n,
                  [&](Index j) { return std::max(0.0, x[j] - data.x_upper[j]) * now.variable_scale(j); });
    fill_if_given(lower_products, n,
                  [&](Index j) { return now.product(now.bound(j).lower, x[j] - data.x_lower[j]); });
    fill_if_given(upper_products, n,
                  [&](Index j) { return now.product(now.bound(j).upper, data.x_upper[j] - x[j]); });
    fill_if_given(lagrangian_gradient, n, [&](Index j) {
      return (now.bound(j).upper - now.bound(j).lower - now.point.z[j]) * now.objective_scale() /
             now.variable_scale(j);
    });
    fill_if_given(constraint_violations, m, [&](Index i) {
      return std::max({0.0, data.c_lower[i] - c[i], c[i] - data.c_upper[i]}) * now.constraint_scale(i);
    });
    fill_if_given(constraint_products, m, [&](Index i) {
      return now.product(y[i], ((y[i] > 0) != data.maximise ? data.c_upper[i] : data.c_lower[i]) - c[i]);
    });
  });
}

void GetIpoptVersion(int* major, int* minor, int* release) {
  for (const auto& [out, value] : {std::pair(major, IPOPT_VERSION_MAJOR),
                                   {minor, IPOPT_VERSION_MINOR},
                                   {release, IPOPT_VERSION_RELEASE}}) {
    if (out != nullptr) *out = value;
  }
}

}  // extern "C"

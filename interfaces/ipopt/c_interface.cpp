// Ipopt's C interface, on thalweg's library.

#include <fmt/core.h>

#include <iostream>

#include "core/files.hpp"
#include "interfaces/ipopt/client_solve.hpp"
#include "interfaces/ipopt/containment.hpp"

struct IpoptProblemInfo {
  thalweg::ipopt::Client client;
  thalweg::ipopt::Settings settings;
  Intermediate_CB on_iteration = nullptr;
  const thalweg::ipopt::ClientSolve* running = nullptr;
};

namespace thalweg::ipopt {
namespace {

template <class Action>
bool succeeds_on(IpoptProblem problem, const Action& action) noexcept {
  return problem != nullptr && succeeds(action);
}

std::string_view text_of(const char* text) {
  if (text == nullptr) throw Error("an option's name or value is NULL");
  return text;
}

std::vector<double> copy_if_given(const double* values, Index count) {
  return values != nullptr ? std::vector(values, values + count) : std::vector<double>{};
}

template <class Arrays>
bool copy_from_iterate(IpoptProblem problem, const Arrays& out, bool scaled, Index n, Index m) {
  return succeeds_on(problem, [&] {
    if (problem->running == nullptr) throw Error(std::string(no_current_iterate));
    problem->running->copy_to(out, scaled, n, m);
  });
}

ApplicationReturnStatus run_solver(IpoptProblemInfo& problem, Settings& settings, ClientSolve& solve,
                                   void* user_data) {
  Journal journal(settings, std::cout, std::cerr);
  problem.settings.warned = settings.warned;
  problem.settings.warnings.clear();
  Solver solver(settings.solver_options());
  problem.running = &solve;
  return solve.run(solver, journal, [&](const Progress& now) {
    return problem.on_iteration == nullptr ||
           problem.on_iteration(now.penalty_step ? RestorationPhaseMode : RegularMode, now.iteration,
                                now.objective, now.violation, now.stationarity, now.mu, now.step_size,
                                now.shift, now.dual_step, now.primal_step, now.trials, user_data);
  });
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
    return new IpoptProblemInfo{{{.x_start = std::vector<double>(n),
                                  .x_lower = copy_if_given(x_lower, n),
                                  .x_upper = copy_if_given(x_upper, n),
                                  .c_lower = copy_if_given(c_lower, m),
                                  .c_upper = copy_if_given(c_upper, m)},
                                 {jacobian_entries, hessian_entries, first_index, objective, constraints,
                                  gradient, jacobian, hessian}}};
  };
  return contain<IpoptProblem>(create, nullptr, nullptr, nullptr);
}

void FreeIpoptProblem(IpoptProblem problem) { delete problem; }

bool AddIpoptStrOption(IpoptProblem problem, char* name, char* value) {
  return succeeds_on(problem, [&] { problem->settings.set(text_of(name), text_of(value)); });
}

bool AddIpoptNumOption(IpoptProblem problem, char* name, ipnumber value) {
  return succeeds_on(problem, [&] { problem->settings.set(text_of(name), fmt::format("{}", value)); });
}

bool AddIpoptIntOption(IpoptProblem problem, char* name, ipindex value) {
  return AddIpoptNumOption(problem, name, value);
}

bool OpenIpoptOutputFile(IpoptProblem problem, char* file, int print_level) {
  return succeeds_on(problem, [&] {
    check_writable(text_of(file));
    problem->settings.set("file_print_level", std::to_string(print_level));
    problem->settings.output_file = file;
  });
}

bool SetIntermediateCallback(IpoptProblem problem, Intermediate_CB callback) {
  return succeeds_on(problem, [&] { problem->on_iteration = callback; });
}

bool SetIpoptProblemScaling(IpoptProblem problem, ipnumber objective_scale, ipnumber* x_scales,
                            ipnumber* c_scales) {
  return succeeds_on(problem, [&] {
    problem->client.scales = {objective_scale, copy_if_given(x_scales, problem->client.data.variables()),
                              copy_if_given(c_scales, problem->client.data.constraints())};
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
    Client client = problem->client;
    const Index n = client.data.variables(), m = client.data.constraints();
    client.data.x_start = copy_if_given(x, n);
    client.user_data = user_data;
    if (settings.warm_start) {
      client.y = copy_if_given(y, m);
      client.z_lower = copy_if_given(z_lower, n);
      client.z_upper = copy_if_given(z_upper, n);
    }
    ClientSolve solve(std::move(client), settings);
    const ApplicationReturnStatus code = run_solver(*problem, settings, solve, user_data);
    if (objective != nullptr) *objective = solve.result()->objective;
    solve.copy_to(PointArrays{x, z_lower, z_upper, constraints, y}, false, n, m);
    return code;
  };
  const auto run_unless_refused = [&] {
    try {
      return run();
    } catch (const Refusal& refusal) {
      say_why(refusal.what());
      return refusal.code;
    }
  };
  const ApplicationReturnStatus code =
      contain(run_unless_refused, for_error, Insufficient_Memory, NonIpopt_Exception_Thrown);
  problem->running = nullptr;
  return code;
}

bool GetIpoptCurrentIterate(IpoptProblem problem, bool scaled, ipindex n, ipnumber* x, ipnumber* z_lower,
                            ipnumber* z_upper, ipindex m, ipnumber* constraints, ipnumber* y) {
  return copy_from_iterate(problem, PointArrays{x, z_lower, z_upper, constraints, y}, scaled, n, m);
}

bool GetIpoptCurrentViolations(IpoptProblem problem, bool scaled, ipindex n, ipnumber* below_lower,
                               ipnumber* above_upper, ipnumber* lower_products, ipnumber* upper_products,
                               ipnumber* lagrangian_gradient, ipindex m, ipnumber* constraint_violations,
                               ipnumber* constraint_products) {
  const ViolationArrays out{below_lower,         above_upper,           lower_products,     upper_products,
                            lagrangian_gradient, constraint_violations, constraint_products};
  return copy_from_iterate(problem, out, scaled, n, m);
}

void GetIpoptVersion(int* major, int* minor, int* release) {
  for (const auto& [out, value] : {std::pair(major, IPOPT_VERSION_MAJOR),
                                   {minor, IPOPT_VERSION_MINOR},
                                   {release, IPOPT_VERSION_RELEASE}}) {
    if (out != nullptr) *out = value;
  }
}

}  // extern "C"

#include "interfaces/ipopt/cpp/tnlp_solve.hpp"

#include "core/errors.hpp"
#include "interfaces/ipopt/include/IpIpoptCalculatedQuantities.hpp"

namespace thalweg::ipopt {
namespace {

void require(bool answered, const char* function) {
  if (!answered) THROW_EXCEPTION(Ipopt::TNLP::INVALID_TNLP, std::string(function) + " returned false")
}

Ipopt::SolverReturn solver_return(ApplicationReturnStatus code) {
  switch (code) {
    case Solve_Succeeded: return Ipopt::SUCCESS;
    case Solved_To_Acceptable_Level: return Ipopt::STOP_AT_ACCEPTABLE_POINT;
    case Infeasible_Problem_Detected: return Ipopt::LOCAL_INFEASIBILITY;
    case Diverging_Iterates: return Ipopt::DIVERGING_ITERATES;
    case Error_In_Step_Computation: return Ipopt::ERROR_IN_STEP_COMPUTATION;
    case Maximum_Iterations_Exceeded: return Ipopt::MAXITER_EXCEEDED;
    case Maximum_CpuTime_Exceeded: return Ipopt::CPUTIME_EXCEEDED;
    case Maximum_WallTime_Exceeded: return Ipopt::WALLTIME_EXCEEDED;
    case User_Requested_Stop: return Ipopt::USER_REQUESTED_STOP;
    case Invalid_Number_Detected: return Ipopt::INVALID_NUMBER_DETECTED;
    case Search_Direction_Becomes_Too_Small: return Ipopt::STOP_AT_TINY_STEP;
    default: return Ipopt::INTERNAL_ERROR;
  }
}

TnlpSolve::Seconds clocks() { return {Ipopt::CpuTime(), Ipopt::SysTime(), Ipopt::WallclockTime()}; }

}  // namespace

TnlpSolve::TnlpSolve(Ipopt::TNLP& tnlp, Settings& settings)
    : tnlp_(tnlp), tolerance_(settings.options.tol), solve_(ask_for_model(settings), settings) {}

std::vector<std::string> TnlpSolve::Metadata::names() const {
  const auto found = strings.find("idx_names");
  return found != strings.end() ? found->second : std::vector<std::string>{};
}

ClientFunctions TnlpSolve::functions(Index jacobian_entries, Index hessian_entries, Index first_index) {
  // Asking for a structure is no evaluation.
  static constexpr auto counted = [](void* user_data, Index Evaluations::* count, const double* x) {
    auto* self = static_cast<TnlpSolve*>(user_data);
    if (x != nullptr) ++(self->evaluations_.*count);
    return &self->tnlp_;
  };
  return {jacobian_entries,
          hessian_entries,
          first_index,
          [](Index n, double* x, bool new_x, double* out, void* self) {
            return counted(self, &Evaluations::objective, x)->eval_f(n, x, new_x, *out);
          },
          [](Index n, double* x, bool new_x, Index m, double* out, void* self) {
            return counted(self, &Evaluations::constraints, x)->eval_g(n, x, new_x, m, out);
          },
          [](Index n, double* x, bool new_x, double* out, void* self) {
            return counted(self, &Evaluations::gradient, x)->eval_grad_f(n, x, new_x, out);
          },
          [](Index n, double* x, bool new_x, Index m, Index entries, Index* rows, Index* columns, double* out,
             void* self) {
            return counted(self, &Evaluations::jacobian, x)
                ->eval_jac_g(n, x, new_x, m, entries, rows, columns, out);
          },
          [](Index n, double* x, bool new_x, double weight, Index m, double* y, bool new_y, Index entries,
             Index* rows, Index* columns, double* out, void* self) {
            return counted(self, &Evaluations::hessian, x)
                ->eval_h(n, x, new_x, weight, m, y, new_y, entries, rows, columns, out);
          },
          true};
}

UserScales TnlpSolve::ask_for_scales(Index n, Index m) {
  UserScales scales{1, std::vector<double>(n, 1), std::vector<double>(m, 1)};
  bool scales_x = false, scales_g = false;
  require(tnlp_.get_scaling_parameters(scales.objective, scales_x, n, scales.variables.data(), scales_g, m,
                                       scales.constraints.data()),
          "get_scaling_parameters");
  if (!scales_x) scales.variables.clear();
  if (!scales_g) scales.constraints.clear();
  return scales;
}

Client TnlpSolve::ask_for_model(const Settings& settings) {
  // Programs without a Hessian often leave its size unset.
  Index n = -1, m = -1, jacobian_entries = 0, hessian_entries = 0;
  Ipopt::TNLP::IndexStyleEnum first_index = Ipopt::TNLP::C_STYLE;
  require(tnlp_.get_nlp_info(n, m, jacobian_entries, hessian_entries, first_index), "get_nlp_info");
  if (settings.options.hessian != "exact") hessian_entries = 0;
  if (n < 0 || m < 0 || jacobian_entries < 0 || hessian_entries < 0)
    throw Error("get_nlp_info gives a negative size, or leaves one unset");

  const std::vector<double> for_variables(n), for_constraints(m);
  Client client{.data = {.x_start = for_variables,
                         .x_lower = for_variables,
                         .x_upper = for_variables,
                         .c_lower = for_constraints,
                         .c_upper = for_constraints},
                .functions = functions(jacobian_entries, hessian_entries, first_index),
                .user_data = this};
  ProblemData& data = client.data;
  if (tnlp_.get_var_con_metadata(n, of_variables_.strings, of_variables_.integers, of_variables_.numbers, m,
                                 of_constraints_.strings, of_constraints_.integers,
                                 of_constraints_.numbers)) {
    data.variable_names = of_variables_.names();
    data.constraint_names = of_constraints_.names();
  }
  require(tnlp_.get_bounds_info(n, data.x_lower.data(), data.x_upper.data(), m, data.c_lower.data(),
                                data.c_upper.data()),
          "get_bounds_info");
  if (settings.user_scaling) client.scales = ask_for_scales(n, m);
  // Some programs write the multipliers whether or not they are wanted.
  client.z_lower = client.z_upper = for_variables;
  client.y = for_constraints;
  require(tnlp_.get_starting_point(n, true, data.x_start.data(), settings.warm_start, client.z_lower.data(),
                                   client.z_upper.data(), m, settings.warm_start, client.y.data()),
          "get_starting_point");
  return client;
}

Ipopt::ApplicationReturnStatus TnlpSolve::run(Solver& solver, Journal& journal) {
  const Ipopt::SmartPtr data = new Ipopt::IpoptData(shared_from_this());
  const Ipopt::SmartPtr quantities = new Ipopt::IpoptCalculatedQuantities(shared_from_this());
  const Seconds before = clocks();
  const ApplicationReturnStatus code = solve_.run(solver, journal, [&](const Progress& now) {
    return tnlp_.intermediate_callback(now.penalty_step ? Ipopt::RestorationPhaseMode : Ipopt::RegularMode,
                                       now.iteration, now.objective, now.violation, now.stationarity, now.mu,
                                       now.step_size, now.shift, now.dual_step, now.primal_step, now.trials,
                                       GetRawPtr(data), GetRawPtr(quantities));
  });
  const Seconds after = clocks();
  seconds_ = {after.cpu - before.cpu, after.system - before.system, after.wall - before.wall};

  const Result& result = *solve_.result();
  const Index n = solve_.data().variables(), m = solve_.data().constraints();
  std::vector<double> z_lower(n), z_upper(n);
  solve_.copy_to(PointArrays{.z_lower = z_lower.data(), .z_upper = z_upper.data()}, false, n, m);
  tnlp_.finalize_metadata(n, of_variables_.strings, of_variables_.integers, of_variables_.numbers, m,
                          of_constraints_.strings, of_constraints_.integers, of_constraints_.numbers);
  tnlp_.finalize_solution(solver_return(code), n, result.x.data(), z_lower.data(), z_upper.data(), m,
                          result.c.data(), result.y.data(), result.objective, GetRawPtr(data),
                          GetRawPtr(quantities));
  return static_cast<Ipopt::ApplicationReturnStatus>(code);
}

}  // namespace thalweg::ipopt

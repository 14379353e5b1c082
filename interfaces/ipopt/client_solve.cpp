#include "interfaces/ipopt/client_solve.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "interfaces/ipopt/finite_differences.hpp"
#include "thalweg/derivative_check.hpp"

namespace thalweg::ipopt {
namespace {

ApplicationReturnStatus return_code(Status status, bool limits_cpu_time) {
  switch (status) {
    case Status::optimal: return Solve_Succeeded;
    case Status::acceptable: return Solved_To_Acceptable_Level;
    case Status::infeasible: return Infeasible_Problem_Detected;
    case Status::unbounded: return Diverging_Iterates;
    case Status::singular: return Error_In_Step_Computation;
    case Status::iteration_limit: return Maximum_Iterations_Exceeded;
    case Status::time_limit: return limits_cpu_time ? Maximum_CpuTime_Exceeded : Maximum_WallTime_Exceeded;
    case Status::interrupted: return User_Requested_Stop;
    case Status::evaluation_error: return Invalid_Number_Detected;
    case Status::stalled: break;
  }
  return Search_Direction_Becomes_Too_Small;
}

WarmStart warm_start_of(const Client& client) {
  WarmStart start{client.data.x_start, client.y, {}};
  start.y.resize(client.data.constraints());
  if (client.z_lower.empty()) return start;
  start.z = client.z_upper;
  for (Index j = 0; j < size_of(start.z); ++j) start.z[j] -= client.z_lower[j];
  return start;
}

}  // namespace

ClientSolve::ClientSolve(Client client, Settings& settings)
    : limits_cpu_time_(settings.cpu_time < settings.wall_time) {
  if (settings.warm_start) warm_start_ = warm_start_of(client);
  if (settings.test_derivatives) derivative_tolerance_ = settings.derivative_tolerance;
  settings.apply_to(client.data, std::move(client.scales));
  const bool wants_hessian = settings.options.hessian == "exact";
  if (!wants_hessian) client.functions.hessian = nullptr;
  model_ = client.functions.to_model(std::move(client.data), client.user_data);
  if (wants_hessian && !model_.hessian)
    settings.warn("hessian", "the program gives no Hessian, so it is approximated");
  if (model_.hessian) {
    model_.hessian = [this, hessian = std::move(model_.hessian)](auto... arguments) {
      const bool defined = hessian(arguments...);
      hessian_was_defined_ = defined || hessian_was_defined_.value_or(false);
      return defined;
    };
  }
  if (settings.difference_gradient) difference_gradient(model_);
  if (settings.difference_jacobian) difference_jacobian(model_);
}

ApplicationReturnStatus ClientSolve::run(Solver& solver, Journal& journal,
                                         const std::function<bool(const Progress&)>& on_iteration) {
  journal.begin(data());
  if (derivative_tolerance_) {
    const std::vector<WrongDerivative> wrong = check_derivatives(model_, *derivative_tolerance_);
    for (const WrongDerivative& entry : wrong) journal.summary("* " + entry.message);
    journal.summary(fmt::format("The derivative checker found {} wrong entries.", wrong.size()));
  }
  const Callbacks callbacks = journal.callbacks([&](const Progress& now) {
    // The point can be fetched only during this call, however that ends.
    struct Expiry {
      Progress& progress;
      ~Expiry() { progress.point = nullptr; }
    } const expiry{progress_};
    progress_ = now;
    return on_iteration(now);
  });
  result_ = warm_start_ ? solver.resume(model_, *warm_start_, callbacks) : solver.solve(model_, callbacks);
  blame_hessian_if_never_defined(*result_);
  journal.end(*result_);
  return return_code(result_->status, limits_cpu_time_);
}

/// The solver steps past points with no Hessian, so it cannot tell that there is none anywhere.
void ClientSolve::blame_hessian_if_never_defined(Result& result) const {
  const bool gave_up = result.status == Status::iteration_limit || result.status == Status::stalled;
  if (!gave_up || hessian_was_defined_.value_or(true)) return;
  result.status = Status::evaluation_error;
  result.message = "the Hessian's callback returned false at every point";
}

void ClientSolve::check_sizes(Index n, Index m) const {
  if (n != data().variables() || m != data().constraints())
    throw Error("the sizes given for the current iterate are not the problem's");
}

CurrentIterate ClientSolve::iterate(bool scaled, bool with_constraints) const {
  if (result_) return {data(), {result_->x, result_->y, result_->z}, result_->c, scaled};
  if (!progress_.point) throw Error(std::string(no_current_iterate));
  WarmStart point = progress_.point();
  std::vector<double> constraints(data().constraints());
  if (with_constraints && !constraints.empty() && !model_.constraints(point.x, constraints))
    throw Error("the constraints are undefined at the current iterate");
  return {data(), std::move(point), std::move(constraints), scaled};
}

}  // namespace thalweg::ipopt

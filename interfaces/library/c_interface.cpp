#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "core/errors.hpp"
#include "problems/callbacks/callback_problem.hpp"
#include "thalweg/derivative_check.hpp"
#include "thalweg/solver.hpp"
#include "thalweg/thalweg.h"

struct thalweg_solver {
  void* user_data = nullptr;
  thalweg::Options options;
  thalweg::CallbackModel model;
  thalweg::Callbacks callbacks;
  std::optional<thalweg::Solver> solver;  ///< until the options change
  std::optional<thalweg::Result> result;
  std::string message;
};

namespace thalweg {
namespace {

static_assert(static_cast<int>(Status::optimal) == THALWEG_OPTIMAL &&
              static_cast<int>(Status::singular) == THALWEG_SINGULAR &&
              static_cast<int>(Status::stalled) == THALWEG_STALLED);

void note_failure(thalweg_solver& solver, const char* cause) noexcept {
  try {
    solver.message = cause;
  } catch (const std::bad_alloc&) {
    solver.message.clear();
  }
}

/// Returns what the action does, or 0 if that is nothing.
template <class Action>
int guarded(thalweg_solver* solver, const Action& action) noexcept {
  if (solver == nullptr) return THALWEG_ERROR;
  try {
    solver->message.clear();
    if constexpr (std::is_void_v<decltype(action())>) {
      action();
      return 0;
    } else {
      return action();
    }
  } catch (const std::bad_alloc&) {
    note_failure(*solver, "out of memory");
  } catch (const std::exception& error) {
    note_failure(*solver, error.what());
  } catch (...) {
    note_failure(*solver, "a callback threw an exception");
  }
  return THALWEG_ERROR;
}

template <class T>
std::vector<T> copy_of(const T* values, int count, std::string_view what, std::optional<T> absent = {}) {
  if (count < 0) throw Error(fmt::format("the number of {} is {}", what, count));
  if (values != nullptr) return {values, values + count};
  if (!absent && count > 0) throw Error(fmt::format("the array of {} is NULL", what));
  return std::vector<T>(count, absent.value_or(0));
}

Triplets triplets_of(int entries, const int* rows, const int* columns, int first_index) {
  return counted_from_zero(
      {copy_of(rows, entries, "row indices"), copy_of(columns, entries, "column indices")}, first_index);
}

std::function<bool(CallbackModel::In, CallbackModel::Out)> adapt(thalweg_function function, void* user_data) {
  if (function == nullptr) return nullptr;
  return [=](CallbackModel::In x, CallbackModel::Out out) {
    return function(x.data(), out.data(), user_data) != 0;
  };
}

Options& edit_options(thalweg_solver& solver) {
  solver.solver.reset();
  return solver.options;
}

int run_from(thalweg_solver& solver, const WarmStart* start) {
  solver.result.reset();
  if (!solver.solver) solver.solver.emplace(solver.options);
  solver.result = start != nullptr ? solver.solver->resume(solver.model, *start, solver.callbacks)
                                   : solver.solver->solve(solver.model, solver.callbacks);
  solver.message = solver.result->message;
  return static_cast<int>(solver.result->status);
}

/// Also makes its message the solver's.
const Result& latest_result(thalweg_solver& solver) {
  if (!solver.result) throw Error("there is no solution, since no solve has ended with a status");
  solver.message = solver.result->message;
  return *solver.result;
}

}  // namespace

}  // namespace thalweg

using namespace thalweg;

extern "C" {

const char* thalweg_version() { return version(); }

thalweg_solver* thalweg_create(void* user_data) {
  try {
    return new thalweg_solver{user_data};
  } catch (const std::bad_alloc&) {
    return nullptr;
  }
}

void thalweg_destroy(thalweg_solver* solver) { delete solver; }

const char* thalweg_message(const thalweg_solver* solver) {
  return solver != nullptr ? solver->message.c_str() : "the solver is NULL";
}

int thalweg_set_option(thalweg_solver* solver, const char* name, const char* value) {
  return guarded(solver, [&] {
    if (name == nullptr || value == nullptr) throw Error("an option's name or value is NULL");
    edit_options(*solver).set(name, value);
  });
}

int thalweg_set_memory(thalweg_solver* solver, int memory, void* cuda_stream) {
  return guarded(solver, [&] {
    if (memory != THALWEG_MEMORY_HOST && memory != THALWEG_MEMORY_CUDA)
      throw Error(fmt::format("there is no memory {}", memory));
    solver->model.memory = memory == THALWEG_MEMORY_CUDA ? Memory::cuda : Memory::host;
    edit_options(*solver).cuda_stream = cuda_stream;
  });
}

int thalweg_set_communicator(thalweg_solver* solver, int communicator) {
  return guarded(solver, [&] { edit_options(*solver).communicator = communicator; });
}

int thalweg_set_log(thalweg_solver* solver, thalweg_log_function log) {
  return guarded(solver, [&] {
    solver->callbacks.log = nullptr;
    if (log != nullptr)
      solver->callbacks.log = [=](std::string_view line) {
        log(std::string(line).c_str(), solver->user_data);
      };
  });
}

int thalweg_set_iteration_callback(thalweg_solver* solver, thalweg_iteration_function callback) {
  return guarded(solver, [&] {
    solver->callbacks.on_iteration = [=](const Progress& now) {
      return callback == nullptr ||
             callback(now.iteration, now.objective, now.violation, now.stationarity, solver->user_data) != 0;
    };
  });
}

int thalweg_set_variables(thalweg_solver* solver, int count, const double* start, const double* lower,
                          const double* upper) {
  return guarded(solver, [&] {
    ProblemData& data = solver->model.data;
    data.x_start = copy_of(start, count, "variables", {0.0});
    data.x_lower = copy_of(lower, count, "variables", {-infinity});
    data.x_upper = copy_of(upper, count, "variables", {infinity});
  });
}

int thalweg_set_objective(thalweg_solver* solver, int maximise, thalweg_function objective,
                          thalweg_function gradient) {
  return guarded(solver, [&] {
    if (objective == nullptr || gradient == nullptr)
      throw Error("the function for the objective or its gradient is NULL");
    solver->model.data.maximise = maximise != 0;
    solver->model.objective = [=](CallbackModel::In x, double& value) {
      return objective(x.data(), &value, solver->user_data) != 0;
    };
    solver->model.gradient = adapt(gradient, solver->user_data);
  });
}

int thalweg_set_constraints(thalweg_solver* solver, int count, const double* lower, const double* upper,
                            thalweg_function constraints) {
  return guarded(solver, [&] {
    solver->model.data.c_lower = copy_of(lower, count, "constraints", {-infinity});
    solver->model.data.c_upper = copy_of(upper, count, "constraints", {infinity});
    solver->model.constraints = adapt(constraints, solver->user_data);
  });
}

int thalweg_set_jacobian(thalweg_solver* solver, int entries, const int* rows, const int* columns,
                         int first_index, thalweg_function jacobian) {
  return guarded(solver, [&] {
    solver->model.jacobian_entries = triplets_of(entries, rows, columns, first_index);
    solver->model.jacobian = adapt(jacobian, solver->user_data);
  });
}

int thalweg_set_hessian(thalweg_solver* solver, int entries, const int* rows, const int* columns,
                        int first_index, thalweg_hessian_function hessian) {
  return guarded(solver, [&] {
    solver->model.hessian_entries = triplets_of(entries, rows, columns, first_index);
    solver->model.hessian = nullptr;
    if (hessian == nullptr) return;
    solver->model.hessian = [=](CallbackModel::In x, double weight, CallbackModel::In y,
                                CallbackModel::Out out) {
      return hessian(x.data(), weight, y.data(), out.data(), solver->user_data) != 0;
    };
  });
}

int thalweg_check_derivatives(thalweg_solver* solver, double tolerance) {
  return guarded(solver, [&] {
    constexpr std::size_t most_listed = 20;
    const std::vector<WrongDerivative> wrong = check_derivatives(solver->model, tolerance, solver->options);
    for (const WrongDerivative& entry : std::span(wrong).first(std::min(most_listed, wrong.size())))
      solver->message += entry.message + '\n';
    return checked_index(wrong.size(), "wrong derivatives");
  });
}

int thalweg_solve(thalweg_solver* solver) {
  return guarded(solver, [&] { return run_from(*solver, nullptr); });
}

int thalweg_resume(thalweg_solver* solver, const double* x, const double* y, const double* z) {
  return guarded(solver, [&] {
    const ProblemData& data = solver->model.data;
    const WarmStart start{copy_of(x, data.variables(), "variables"),
                          copy_of(y, data.constraints(), "multipliers"),
                          copy_of(z, z != nullptr ? data.variables() : 0, "multipliers")};
    return run_from(*solver, &start);
  });
}

int thalweg_get_solution(thalweg_solver* solver, double* objective, double* x, double* y, double* z,
                         double* constraints) {
  return guarded(solver, [&] {
    const Result& result = latest_result(*solver);
    if (objective != nullptr) *objective = result.objective;
    for (const auto& [values, to] :
         {std::pair(&result.x, x), {&result.y, y}, {&result.z, z}, {&result.c, constraints}}) {
      if (to != nullptr) std::ranges::copy(*values, to);
    }
  });
}

int thalweg_get_evidence(thalweg_solver* solver, double* gap, double* conflict_y, double* conflict_z,
                         double* ray) {
  return guarded(solver, [&] {
    const Result& result = latest_result(*solver);
    if (gap != nullptr) *gap = result.gap;
    const auto copy = [](std::vector<double> values, std::size_t count, double* to) {
      values.resize(count);
      if (to != nullptr) std::ranges::copy(values, to);
    };
    copy(result.conflict.y, result.y.size(), conflict_y);
    copy(result.conflict.z, result.x.size(), conflict_z);
    copy(result.ray, result.x.size(), ray);
  });
}

int thalweg_iterations(const thalweg_solver* solver) {
  return solver != nullptr && solver->result ? solver->result->iterations : 0;
}

}  // extern "C"

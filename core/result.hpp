#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace thalweg {

enum class Status : std::uint8_t {
  optimal,           ///< the point passes the solved test at `tol`
  acceptable,        ///< progress ended, and the point passes the solved test at `acceptable_tol`
  infeasible,        ///< a stationary point of the violation, or bounds that contradict each other
  unbounded,         ///< a feasible point with an objective below any meaningful value
  singular,          ///< feasible, but no multipliers exist
  iteration_limit,
  time_limit,
  interrupted,       ///< the caller asked to stop
  evaluation_error,  ///< no point was found where the functions and their derivatives are defined
  stalled,           ///< no step makes progress
};

std::string_view to_string(Status status);

inline bool is_solved(Status status) { return status == Status::optimal || status == Status::acceptable; }

/// Wall-clock seconds. `solve` is the total, which the others are parts of.
struct Timings {
  double solve = 0;
  double evaluation = 0;
  double analysis = 0;
  double factorization = 0;
  double linear_solves = 0;
};

struct Counts {
  int function_evaluations = 0;
  int factorizations = 0;
  int fallback_factorizations = 0;  ///< those of `factorizations` that needed pivoting
  int triangular_solves = 0;
};

/// The best point of a solve, in the model's own units. Multipliers satisfy ∇f + Jᵀy + z = 0.
struct Result {
  Status status = Status::stalled;
  std::string message;  ///< what there is to say beyond the status
  double objective = not_a_number;
  double violation = not_a_number;
  double stationarity = not_a_number;
  int iterations = 0;
  std::vector<double> x, y, z;
  Timings seconds;
  Counts counts;
};

}  // namespace thalweg

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "thalweg/export.h"
#include "thalweg/types.hpp"

namespace thalweg {

enum class Status : std::uint8_t {
  optimal,     ///< the point passes the solved test at `tol`
  acceptable,  ///< progress ended, and the point passes the solved test at `acceptable_tol`
  infeasible,  ///< a stationary point of the violation, or bounds that contradict each other
  unbounded,   ///< a feasible point from which the objective improves without limit
  singular,    ///< feasible, but no multipliers exist
  iteration_limit,
  time_limit,
  interrupted,       ///< the caller asked to stop
  evaluation_error,  ///< no point was found where the functions and their derivatives are defined
  stalled,           ///< no step makes progress
};

THALWEG_API std::string_view to_string(Status status);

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
  int analyses = 0;  ///< symbolic ones
  int factorizations = 0;
  int fallback_factorizations = 0;  ///< those that the first choice of solver could not do
  int triangular_solves = 0;
};

/// What a back end was asked to do. On the CPU the waits and the transfers cost nothing.
struct Activity {
  std::int64_t launches = 0;          ///< of kernels and library routines
  std::int64_t synchronisations = 0;  ///< waits of the host for the device
  std::int64_t bytes_transferred = 0;
  std::int64_t allocations = 0;
  std::int64_t bytes_allocated = 0;

  std::int64_t submissions = 0;  ///< to the device: a recorded graph of launches is one
  std::int64_t rounds = 0;       ///< links in the chains of tasks that wait for each other within a launch
  /// Estimates of what the kernels read and write, and of their arithmetic.
  double device_bytes = 0, operations = 0;

  Activity since(const Activity& earlier) const {
    return {launches - earlier.launches,
            synchronisations - earlier.synchronisations,
            bytes_transferred - earlier.bytes_transferred,
            allocations - earlier.allocations,
            bytes_allocated - earlier.bytes_allocated,
            submissions - earlier.submissions,
            rounds - earlier.rounds,
            device_bytes - earlier.device_bytes,
            operations - earlier.operations};
  }
};

/// Multipliers that show why no point is feasible. They satisfy Jᵀy + z = 0, and each is positive only where
/// an upper bound is reached or passed, and negative only where a lower one is. So yᵀc cannot fall to what
/// the bounds on c allow: anywhere if it is convex, and otherwise nearby.
struct Conflict {
  std::vector<double> y, z;
};

/// The best point of a solve, in the model's own units. Multipliers satisfy ∇f + Jᵀy + z = 0, whether f is
/// minimised or maximised.
struct Result {
  Status status = Status::stalled;
  std::string message;  ///< what there is to say beyond the status
  double objective = not_a_number;
  double violation = not_a_number;
  double stationarity = not_a_number;
  int iterations = 0;
  std::vector<double> x, y, z;
  std::vector<double> c;  ///< the constraints' values
  Timings seconds;
  Counts counts;
  std::string device, linear_solver;  ///< as chosen
  Activity setup;                     ///< up to the first iterate
  Activity iterating;                 ///< from there to the last
  /// An estimate of how far the objective is from the optimum's: the duality gap, summed, and what a further
  /// Newton step would gain. It is NaN for an infeasible or unbounded problem.
  double gap = not_a_number;
  Conflict conflict;  ///< empty unless the status is `infeasible` and the bounds themselves leave room
  /// Empty unless the status is `unbounded`: a direction from x, with largest entry ±1, in which the
  /// objective improves without limit.
  std::vector<double> ray;
  /// Faults that the solve recovered from, such as a GPU's, which its user should hear of.
  std::vector<std::string> warnings;
};

}  // namespace thalweg

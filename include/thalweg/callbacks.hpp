#pragma once

#include <functional>
#include <string_view>
#include <vector>

namespace thalweg {

/// A point to resume from, as in a Result. Without z, the multipliers of the bounds follow from x and y.
struct WarmStart {
  std::vector<double> x, y, z;
};

/// The state of a solve after an iteration.
struct Progress {
  int iteration = 0;
  double objective = 0, violation = 0, stationarity = 0;  ///< in the model's own units
  double mu = 0;                                          ///< the barrier parameter
  double shift = 0;                       ///< what is added to the Hessian's diagonal, typically
  double step_size = 0;                   ///< the largest |Δx| / (1 + |x|) of the direction
  double primal_step = 0, dual_step = 0;  ///< the shares of the direction that were taken
  int trials = 0;                         ///< points that the line search tried
  bool penalty_step = false;              ///< Newton's step had failed
  /// Copies the iterate to the host. It may be called only during the callback.
  std::function<WarmStart()> point;
};

/// How a solve talks to its caller. An exception from either function passes through the solve.
struct Callbacks {
  /// Receives each line of the log, without its line end. Nothing else is ever printed.
  std::function<void(std::string_view)> log;
  /// Returning false ends the solve as `interrupted`.
  std::function<bool(const Progress&)> on_iteration;
  bool log_iterations = true;  ///< off for a caller that prints its own table
};

}  // namespace thalweg

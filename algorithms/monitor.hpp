#pragma once

#include <functional>
#include <optional>

#include "algorithms/iterate.hpp"
#include "algorithms/line_search.hpp"
#include "thalweg/callbacks.hpp"

namespace thalweg {

/// How a method reached its current iterate, for the log.
struct StepReport {
  double mu = 0;
  StepTaken taken;
  double primal_shift = 0;
  char kind = ' ';  ///< a letter that docs/methods.md explains
  bool pivoted = false;
  double step_size = 0;
};

/// Judges every method's iterates by the solved test, in the model's own units. It keeps the best, logs
/// them, and enforces the limits. No other code reports a solution.
class Monitor {
 public:
  /// The objective is in the model's units, with the sign that makes it one to minimise.
  struct Assessment {
    double objective = infinity, violation = infinity, stationarity = infinity;
    double strict_error = infinity;  ///< the larger of the two, with less allowance for the objective's units
    bool flat = false;               ///< ∇f = 0

    double error() const { return std::max(violation, stationarity); }
  };

  /// `first_gradient` is ‖∇f‖∞ at the projected start.
  Monitor(Iterate& iterate, double first_gradient, const Callbacks& callbacks);

  /// Takes note of a new iterate. Returns the status if the solve should end.
  std::optional<Status> observe(const StepReport& report);

  /// The error of an iterate that has not been observed. It is at most `tol` if the iterate would end the
  /// solve.
  double measure_error() { return assess().strict_error; }
  /// Makes the solve go on, for a method that starts afresh, as if it had no near solution yet.
  void begin_attempt();

  int iteration() const { return iteration_; }
  const Assessment& current() const { return current_; }
  double share_of_time_used() const { return form_.context().clock.seconds() / options_.time_limit; }
  /// Whether the limits and the caller allow another iteration.
  bool has_room() const {
    return !interrupted_ && iteration_ < options_.max_iter && share_of_time_used() < 1;
  }
  bool has_seen_feasible() const { return best_.violation <= loose_tolerance(); }
  bool has_solution() const { return best_.error() <= loose_tolerance(); }

  /// The smallest barrier parameter that the tolerance can call for.
  double least_mu() const;
  bool is_feasible() const;
  /// The stationarity error of the scaled violation's norm, as a function to minimise. It is ∞ at a feasible
  /// point, and at one where the norm's linear model reaches zero nearby.
  double violation_stationarity();
  bool at_stationary_violation() { return violation_stationarity() <= 1e-7; }
  /// Whether the point is feasible, and the active constraints' gradients cancel with multipliers so large
  /// that the objective's is at most this fraction of them.
  bool at_singular_point(double ratio) const;

  /// Fills in the result for a solve that ended for this reason.
  void conclude(Status reason);

 private:
  double loose_tolerance() const { return std::max(options_.tol, options_.acceptable_tol); }

  Assessment assess();
  bool better(const Assessment& a, const Assessment& b) const;
  std::optional<Status> verdict();
  Progress progress(const StepReport& report) const;
  WarmStart model_point() const;
  void log_iteration(const StepReport& report) const;
  std::string describe_worst_constraints() const;

  Iterate& iterate_;
  StandardForm& form_;
  Backend& backend_;
  const Options& options_;

  const Callbacks& callbacks_;
  double first_gradient_;
  double strict_scale_ = 1;
  int iteration_ = -1, best_iteration_ = -1, milestone_iteration_ = 0, attempt_iteration_ = 0;
  bool interrupted_ = false;
  Activity first_activity_;
  Assessment current_, best_, milestone_;
  Vector best_v_, best_y_, excess_, excess_gradient_;
};

}  // namespace thalweg

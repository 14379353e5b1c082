#pragma once

#include <functional>
#include <optional>

#include "algorithms/form/presolve.hpp"
#include "algorithms/steps/step_report.hpp"
#include "algorithms/verdicts/infeasibility.hpp"
#include "algorithms/verdicts/solved_test.hpp"
#include "algorithms/verdicts/unboundedness.hpp"
#include "thalweg/callbacks.hpp"

namespace thalweg {

/// Judges every method's iterates by the solved test. It keeps the best, logs them, and enforces the limits.
/// No other code reports a solution.
class Monitor {
 public:
  Monitor(Iterate& iterate, SolvedTest& test, const Presolve& presolve, const Callbacks& callbacks);

  /// Takes note of a new iterate. Returns the status if the solve should end.
  std::optional<Status> observe(const StepReport& report);
  /// For an iterate whose scales have changed.
  void reassess();
  /// Makes the solve go on, for a method that starts afresh, as if it had no near solution yet.
  void begin_attempt();

  int iteration() const { return iteration_; }
  const Assessment& current() const { return current_; }
  double share_of_time_used() const { return form_.context().clock.seconds() / options_.time_limit; }
  /// Whether the limits and the caller allow another iteration.
  bool has_room() const {
    return !interrupted_ && iteration_ < options_.max_iter && share_of_time_used() < 1;
  }
  bool has_seen_feasible() const { return best_.assessment.infeasibility <= loose_tolerance(); }
  bool is_at_best() const { return best_.iteration == iteration_; }
  bool has_solution() const { return best_.assessment.error <= loose_tolerance(); }
  /// Whether the iterate is a solution that goes on towards the option violation_goal.
  bool is_refining() const { return refining_ && current_.error <= options_.tol; }

  /// The smallest barrier parameter that the tolerance can call for.
  double least_mu() const { return test_.least_mu(); }
  bool is_feasible() const { return current_.infeasibility <= loose_tolerance(); }
  /// For rules of thumb, which a row in huge units must not mislead.
  double scaled_violation() const {
    return std::min(current_.violation, iterate_.point().residual_norms.max());
  }
  Violation& violation() { return violation_; }
  /// See Violation::stationarity. It is ∞ at a feasible point.
  double violation_stationarity() { return is_feasible() ? infinity : violation_.stationarity(); }
  bool at_stationary_violation() { return violation_stationarity() <= 1e-7; }
  /// Whether the point is feasible, and the active constraints' gradients cancel with multipliers so large
  /// that the objective's is at most this fraction of them.
  bool at_singular_point(double ratio) const;

  /// Keeps the iterate, a stationary point of the violation, unless one with less violation is kept already.
  void keep_conflict();
  /// Whether there is such a point, and no feasible one to refute it.
  bool seems_infeasible() const { return conflict_ && !has_seen_feasible(); }
  /// The model's x at the iterate if that is feasible, and else at the best point so far.
  std::vector<double> feasible_x() const {
    return is_feasible() ? form_.model_x(iterate_.point()) : best_.x.download();
  }
  /// A ray that starts there.
  void keep_ray(Ray ray);

  /// For an iterate that gets no further. If it is on a kink, a result that is no solution will name that.
  void look_for_kink();
  bool has_met_kink() const { return !kink_.empty(); }

  /// Fills in the result for a solve that ended for this reason.
  void conclude(Status reason);

 private:
  /// An iterate's x and y in the model's units, which outlast a change of scales.
  struct KeptPoint {
    Vector x, y;
    Assessment assessment;
    int iteration = -1;
  };
  struct KeptConflict {
    KeptPoint point;
    ConflictReport report;
    double violation;  ///< ‖e‖
  };

  double loose_tolerance() const { return std::max(options_.tol, options_.acceptable_tol); }

  KeptPoint make_kept_point() const;
  void keep(KeptPoint& kept);
  void return_to(const KeptPoint& kept);
  bool better(const Assessment& a, const Assessment& b) const;
  std::optional<Status> verdict();
  Status settle_status(Status reason);
  Progress progress(const StepReport& report) const;
  WarmStart model_point() const;
  std::vector<double> model_constraints(std::span<const double> x) const;
  void log_iteration(const StepReport& report) const;

  Iterate& iterate_;
  SolvedTest& test_;
  const Presolve& presolve_;
  StandardForm& form_;
  Backend& backend_;
  const Options& options_;
  const Callbacks& callbacks_;

  Violation violation_;
  int iteration_ = -1, milestone_iteration_ = 0, attempt_iteration_ = 0;
  double last_absolute_error_ = infinity, last_plain_violation_ = infinity;
  bool interrupted_ = false, refining_ = false;
  Activity first_activity_;
  Assessment current_, milestone_;
  KeptPoint best_;
  std::optional<KeptConflict> conflict_;
  Ray ray_;
  std::string kink_;
};

}  // namespace thalweg

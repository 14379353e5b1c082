// The main loop, and what happens between the steps of any method.
//
//   repeat
//     let the monitor judge the iterate, log it, and check the limits
//     if the variables have grown: look for a ray, or scale them again
//     let the method take a step
//     if either has reached a status, put it to the proof:
//       infeasible   look for a nearby point with less violation, and go on from there
//       optimal      look for negative curvature, and go on along it
//       any failure  start again with the plan's next method
//
// Only a plan with successors, as `auto` has, does the last two.

#include "algorithms/supervisor.hpp"

#include "algorithms/methods/auto/negative_curvature.hpp"
#include "algorithms/methods/methods.hpp"
#include "algorithms/runaway.hpp"

namespace thalweg {
namespace {

constexpr std::size_t second_opinions = 2;  ///< successors to try after a verdict of infeasible
constexpr int most_escapes = 5;
// In iterations.
constexpr int patience = 200, least_budget = 100;
/// Multipliers are exploding once the objective's gradient is this small beside them.
constexpr double exploding_ratio = 1e-6;

// Shares of the time limit, after which no further attempt may run, and none may begin from a solution.
constexpr double time_for_attempts = 0.8, time_for_escapes = 0.5;

// What counts as progress depends on the violation. Below the first value the objective's fall counts, below
// the second the stationarity too, and below the third even a slight fall.
constexpr double near_constraints = 1e-2, close_to_constraints = 1e-4, on_constraints = 1e-6;
constexpr double clear_fall = 1e-3, slight_fall = 1e-5;

constexpr Plan::Successor second_root_attempt{"the variables further from their bounds",
                                              make_cautious_root_finding};

class Supervisor {
 public:
  Supervisor(MethodParts& parts, Start& start, Scaling& scaling)
      : parts_(parts),
        start_(start),
        scaling_(scaling),
        monitor_(parts.monitor),
        log_(parts.form.context().log),
        plan_(plan_of(parts.options)),
        make_method_(start.seeks_root() ? make_root_finding : plan_.first),
        method_(make_method_(parts)),
        runaway_(parts, scaling) {}

  Status run() {
    for (;;) {
      std::optional<Status> status = monitor_.observe(parts_.report);
      if (!status) status = watch_growth();
      if (!status && nears_singular_saddle() && displace("The multipliers grow without bound")) continue;
      if (!status) status = gives_up() ? Status::stalled : method_->iterate();
      if (status) status = reconsider(method_->reconsider(*status));
      if (status) return *status;
    }
  }

 private:
  std::optional<Status> watch_growth() {
    using enum RunawayWatch::Finding;
    if (runaway_.has_pending_ray()) return monitor_.is_feasible() ? settle_pending_ray() : std::nullopt;
    const RunawayWatch::Finding finding = runaway_.inspect();
    if (finding == unbounded) return Status::unbounded;
    if (finding == needs_scales) follow_iterate();
    if (finding == needs_feasibility) {
      // A method that follows the ray may never get there.
      log_.line("The objective falls along a ray. Looking for a feasible point to start it from.");
      method_ = make_root_finding(parts_);
    }
    return std::nullopt;
  }

  std::optional<Status> settle_pending_ray() {
    if (runaway_.settle_pending_ray()) return Status::unbounded;
    parts_.warm = true;
    restart_method();
    return std::nullopt;
  }

  /// Multipliers that explode while the steps need a shift mark a point that only symmetry makes attractive,
  /// such as the origin for x y = 0.
  bool nears_singular_saddle() const {
    return !plan_.successors.empty() && parts_.report.primal_shift > 0 &&
           monitor_.at_singular_point(exploding_ratio);
  }

  void follow_iterate() {
    scaling_.follow(parts_.iterate);
    if (!scaling_.scales_variables()) return;
    log_.line("The variables have outgrown their scales. Scaling again.");
    monitor_.reassess();
    parts_.warm = true;
    restart_method();
  }

  bool gives_up() {
    // A further attempt must not cost the answer in hand.
    const bool have_answer = escapes_ > 0 || monitor_.seems_infeasible();
    if (have_answer &&
        (monitor_.iteration() >= deadline_ || monitor_.share_of_time_used() > time_for_attempts))
      return true;
    return !monitor_.has_solution() && (next_ < plan_.successors.size() || monitor_.has_met_kink()) &&
           is_stagnant();
  }

  /// Returns nothing if the iterate has been moved, to go on.
  std::optional<Status> reconsider(Status status) {
    if (status == Status::stalled && runaway_.has_pending_ray()) return settle_pending_ray();
    const bool failed = status == Status::stalled || status == Status::infeasible;
    if (failed || status == Status::iteration_limit || status == Status::singular) monitor_.look_for_kink();
    if (status == Status::infeasible && !monitor_.has_seen_feasible()) {
      const std::optional<Status> examined = examine_conflict();
      if (examined != Status::stalled) return examined;
      status = Status::stalled;
    }
    if (status == Status::optimal && escape()) return std::nullopt;
    if (failed && !monitor_.has_solution() && hand_over()) return std::nullopt;

    if (status == Status::optimal || status == Status::unbounded || status == Status::interrupted)
      return status;
    if (escapes_ > 0) return Status::stalled;  // the monitor has the best solution
    return monitor_.seems_infeasible() ? Status::infeasible : status;
  }

  /// A stationary point of the violation may be a saddle, or only a local minimum. Returns `infeasible` if it
  /// is neither, nothing if the solve is to go on from beside it, and otherwise `stalled`.
  std::optional<Status> examine_conflict() {
    Violation& violation = monitor_.violation();
    if (monitor_.at_stationary_violation() && violation.conflict_is_convex()) {
      monitor_.keep_conflict();
      return Status::infeasible;
    }
    if (violation.descend()) {
      if (++descents_ > most_escapes || !monitor_.has_room()) return Status::stalled;
      begin_beside("The violation is stationary, but no minimum");
      return std::nullopt;
    }
    monitor_.keep_conflict();
    return displace("The violation is stationary, but perhaps no minimum") ? std::nullopt
                                                                           : std::optional(Status::stalled);
  }

  void restart_method() {
    parts_.steps.start_afresh();
    parts_.negligible_steps = 0;
    method_ = make_method_(parts_);
  }

  void begin_attempt() {
    restart_method();
    monitor_.begin_attempt();
    if (first_cost_ < 0) first_cost_ = monitor_.iteration();
    deadline_ = monitor_.iteration() + std::max(least_budget, 2 * first_cost_);
    milestone_ = {monitor_.iteration() + 1};
  }

  /// Whether for a long while neither the error has halved nor, near the constraints, the objective fallen.
  bool is_stagnant() {
    const Assessment& now = monitor_.current();
    const int iteration = monitor_.iteration();
    const double violation = monitor_.scaled_violation();
    const double error = std::max(violation, violation <= close_to_constraints ? now.stationarity : 0);
    const bool lower =
        violation <= near_constraints &&
        now.objective < milestone_.objective - (violation <= on_constraints ? slight_fall : clear_fall) *
                                                   std::abs(now.objective);
    if (lower || error <= milestone_.error / 2) {
      milestone_ = {iteration, std::min(error, milestone_.error),
                    lower ? now.objective : milestone_.objective};
    }
    return iteration - milestone_.iteration >= patience;
  }

  bool displace(std::string_view reason) {
    if (std::exchange(displaced_, true) || !monitor_.has_room() || !monitor_.violation().displace())
      return false;
    begin_beside(reason);
    return true;
  }

  void begin_beside(std::string_view reason) {
    log_.line("{}. Starting again beside this point.", reason);
    parts_.warm = false;
    parts_.report = {};
    begin_attempt();
  }

  bool escape() {
    // A last step that needed no shift shows a minimum.
    const bool suspect = monitor_.iteration() == 0 || parts_.steps.regularization().primal > 0;
    if (plan_.successors.empty() || !suspect || escapes_ == most_escapes ||
        !parts_.form.has_exact_hessian() || !monitor_.has_room() ||
        monitor_.share_of_time_used() > time_for_escapes)
      return false;
    const double fall = follow_negative_curvature(parts_, monitor_.least_mu());
    if (fall == 0) return false;
    log_.line("The point is stationary but no minimum. Leaving it along a direction of negative curvature.");
    ++escapes_;
    // The bounds must be left far enough for long steps, but not so far as to undo the fall.
    const double distance =
        std::clamp(0.1 * fall / std::max(1.0, parts_.iterate.residuals().multiplier_sum), 1e-10, 1e-2);
    parts_.iterate.recentre(distance);
    parts_.warm = true;
    make_method_ = plan_.first;
    begin_attempt();
    return true;
  }

  bool hand_over() {
    if (!monitor_.seems_infeasible()) before_verdict_ = next_ + 1;
    const std::size_t successors = plan_.successors.size();
    const std::size_t allowed =
        monitor_.seems_infeasible() ? std::min(before_verdict_ + second_opinions, successors) : successors;
    if (next_ >= allowed || !monitor_.has_room() || monitor_.share_of_time_used() > time_for_attempts)
      return false;
    const bool root_again = make_method_ == make_root_finding && parts_.form.bound_count() > 0;
    const Plan::Successor& successor = root_again ? second_root_attempt : plan_.successors[next_++];
    log_.line("No solution this way. Starting again with {}.", successor.name);
    scaling_.distrust_derivatives(attempts_++ % 2 == 1);
    start_.return_to();
    parts_.warm = start_.is_warm();
    parts_.report = {};
    make_method_ = successor.make;
    begin_attempt();
    return true;
  }

  struct Milestone {
    int iteration = 0;
    double error = infinity, objective = infinity;
  };

  MethodParts& parts_;
  Start& start_;
  Scaling& scaling_;
  Monitor& monitor_;
  const Log& log_;
  const Plan& plan_;
  MethodFactory make_method_;
  std::unique_ptr<Method> method_;
  RunawayWatch runaway_;
  std::size_t next_ = 0;            ///< successor
  std::size_t before_verdict_ = 0;  ///< successors begun while there was no verdict of infeasible
  int attempts_ = 1, escapes_ = 0, descents_ = 0;
  bool displaced_ = false;
  int first_cost_ = -1, deadline_ = 0;  ///< in iterations
  Milestone milestone_;
};

}  // namespace

Status run_method(MethodParts& parts, Start& start, Scaling& scaling) {
  return Supervisor(parts, start, scaling).run();
}

}  // namespace thalweg

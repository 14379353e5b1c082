// What makes `auto` more than one method: it leaves a stationary point that is no minimum, and when a method
// fails it hands the problem to the next.

#include <array>

#include "algorithms/methods/methods.hpp"
#include "algorithms/methods/negative_curvature.hpp"

namespace thalweg {
namespace {

struct Successor {
  std::string_view name;
  std::unique_ptr<Method> (*make)(MethodParts&);
};

constexpr std::array successors{Successor{"a monotone barrier parameter", make_cautious_filter_method},
                                Successor{"chen-goldfarb", make_chen_goldfarb},
                                Successor{"griva", make_griva}, Successor{"yamashita", make_yamashita}};
constexpr std::size_t second_opinions = 2;  ///< successors to try after a verdict of infeasible
constexpr int most_escapes = 5;
// In iterations.
constexpr int patience = 200, least_budget = 100;

class Supervisor final : public Method {
 public:
  explicit Supervisor(MethodParts& parts)
      : parts_(parts),
        monitor_(parts.monitor),
        log_(parts.form.context().log),
        start_(parts.backend, parts.form.n(), parts.form.m()),
        start_is_warm_(parts.warm) {
    parts.iterate.save(start_);
    method_ = make_filter_method(parts);
  }

  std::optional<Status> iterate() override {
    // A further attempt must not cost the answer in hand.
    const bool have_answer = escapes_ > 0 || seems_infeasible();
    if (have_answer && (monitor_.iteration() >= deadline_ || monitor_.share_of_time_used() > 0.8))
      return Status::stalled;
    if (!monitor_.has_solution() && next_ < successors.size() && is_stagnant()) return Status::stalled;
    return method_->iterate();
  }

  std::optional<Status> reconsider(Status status) override {
    if (status == Status::infeasible && !monitor_.has_seen_feasible()) keep_stationary_point();
    if (status == Status::optimal && escape()) return std::nullopt;
    const bool failed = status == Status::stalled || status == Status::infeasible;
    if (failed && !monitor_.has_solution() && hand_over()) return std::nullopt;

    if (status == Status::optimal || status == Status::unbounded) return status;
    if (escapes_ > 0 && status != Status::interrupted)
      return Status::stalled;  // the monitor has the best solution
    if (!seems_infeasible() || status == Status::interrupted) return status;
    parts_.iterate.restore(*stationary_);
    return Status::infeasible;
  }

 private:
  bool seems_infeasible() const { return stationary_ && !monitor_.has_seen_feasible(); }

  void begin_attempt(std::unique_ptr<Method> method) {
    method_ = std::move(method);
    parts_.negligible_steps = 0;
    monitor_.begin_attempt();
    if (first_cost_ < 0) first_cost_ = monitor_.iteration();
    deadline_ = monitor_.iteration() + std::max(least_budget, 2 * first_cost_);
    milestone_ = {monitor_.iteration() + 1};
  }

  /// Whether for a long while neither the error has halved nor, near the constraints, the objective fallen.
  bool is_stagnant() {
    const Monitor::Assessment& now = monitor_.current();
    const int iteration = monitor_.iteration();
    const double error = std::max(now.violation, now.violation <= 1e-4 ? now.stationarity : 0);
    const bool lower = now.violation <= 1e-2 &&
                       now.objective < milestone_.objective -
                                           (now.violation <= 1e-6 ? 1e-5 : 1e-3) * std::abs(now.objective);
    if (lower || error <= milestone_.error / 2) {
      milestone_ = {iteration, std::min(error, milestone_.error),
                    lower ? now.objective : milestone_.objective};
    }
    return iteration - milestone_.iteration >= patience;
  }

  void keep_stationary_point() {
    const double violation = parts_.iterate.point().infeasibility();
    if (violation >= least_violation_) return;
    least_violation_ = violation;
    if (!stationary_) stationary_.emplace(parts_.backend, parts_.form.n(), parts_.form.m());
    parts_.iterate.save(*stationary_);
  }

  bool escape() {
    // A last step that needed no shift shows a minimum.
    const bool suspect = monitor_.iteration() == 0 || parts_.steps.regularization().primal > 0;
    if (!suspect || escapes_ == most_escapes || !parts_.form.has_exact_hessian() || !monitor_.has_room() ||
        monitor_.share_of_time_used() > 0.5)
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
    begin_attempt(make_filter_method(parts_));
    return true;
  }

  bool hand_over() {
    const std::size_t allowed = seems_infeasible() ? second_opinions : successors.size();
    if (next_ >= allowed || !monitor_.has_room() || monitor_.share_of_time_used() > 0.8) return false;
    const Successor& successor = successors[next_++];
    log_.line("No solution this way. Starting again with {}.", successor.name);
    parts_.iterate.restore(start_);
    parts_.warm = start_is_warm_;
    parts_.report = {};
    begin_attempt(successor.make(parts_));
    return true;
  }

  struct Milestone {
    int iteration = 0;
    double error = infinity, objective = infinity;
  };

  MethodParts& parts_;
  Monitor& monitor_;
  const Log& log_;
  std::unique_ptr<Method> method_;
  PrimalDual start_;
  bool start_is_warm_;
  std::optional<PrimalDual> stationary_;  ///< the best stationary point of the violation
  double least_violation_ = infinity;
  std::size_t next_ = 0;
  int escapes_ = 0;
  int first_cost_ = -1, deadline_ = 0;  ///< in iterations
  Milestone milestone_;
};

}  // namespace

std::unique_ptr<Method> make_auto_method(MethodParts& parts) { return std::make_unique<Supervisor>(parts); }

}  // namespace thalweg

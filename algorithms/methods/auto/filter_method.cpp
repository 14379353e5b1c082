// What `auto` tries first. Plain Newton steps are fast but can fail: where the linearized constraints have no
// solution, or none within the bounds. Chen and Goldfarb's penalty steps always exist but are slower. So:
//
//   repeat
//     take a Newton step that a filter accepts (newton_phase.hpp)
//     if there is none, or the multipliers diverge while the infeasibility stays:
//       bar a return to this point
//       repeat
//         take a penalty step on φ + r ‖g‖, and raise r if it settles short of g = 0 (penalty_phase.hpp)
//         stop as infeasible at a stationary point of ‖g‖
//       until the point is feasible, or the infeasibility has fallen and the filter allows the point
//
// Here φ is the barrier function and g the constraints' residual. The penalty steps take the place of a
// restoration phase, but keep the objective in view. supervisor.cpp hands the problem on if both kinds of
// step fail.

#include "algorithms/methods/auto/newton_phase.hpp"
#include "algorithms/methods/auto/penalty_phase.hpp"
#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

// Shares of the infeasibility at which Newton's steps failed. They resume once it is down to:
constexpr double usual_recovery = 0.9;             // this, if the filter agrees
constexpr double recovery_after_divergence = 0.1;  // a small gain would lead to the same trouble again
constexpr double certain_recovery = 1e-3;          // whatever the filter says

class FilterMethod final : public Method {
 public:
  FilterMethod(MethodParts& parts, NewtonPhase::Style style)
      : parts_(parts), newton_(parts, style), penalty_(parts) {
    // Multipliers reach the step only through the curvature of the constraints.
    if (!parts.form.structure().linear_constraints) parts.estimate_multipliers();
    parts.report.mu = newton_.mu();
  }

  std::optional<Status> iterate() override {
    if (regularised_ && parts_.monitor.at_stationary_violation()) return Status::infeasible;
    if (regularised_ && has_recovered()) {
      penalty_.end();
      newton_.resume();
      regularised_ = false;
    }
    if (!regularised_) {
      if (newton_.iterate()) return std::nullopt;
      newton_.suspend();
      penalty_.begin(newton_.mu());
      regularised_ = true;
    }
    if (penalty_.iterate()) return std::nullopt;
    return parts_.give_up();
  }

 private:
  bool has_recovered() const {
    const double remaining = penalty_.remaining();
    const double enough = newton_.diverged() ? recovery_after_divergence : usual_recovery;
    return parts_.monitor.is_feasible() || remaining <= certain_recovery ||
           (remaining <= enough && newton_.can_resume());
  }

  MethodParts& parts_;
  NewtonPhase newton_;
  PenaltyPhase penalty_;
  bool regularised_ = false;
};

}  // namespace

std::unique_ptr<Method> make_filter_method(MethodParts& parts) {
  return std::make_unique<FilterMethod>(
      parts, NewtonPhase::Style{.adaptive = parts.options.barrier_rule == "adaptive", .cautious = false});
}

std::unique_ptr<Method> make_cautious_filter_method(MethodParts& parts) {
  return std::make_unique<FilterMethod>(parts, NewtonPhase::Style{.adaptive = false, .cautious = true});
}

}  // namespace thalweg

// What `auto` tries first: plain Newton steps for as long as a filter accepts them, and Chen and Goldfarb's
// regularised ℓ2-penalty steps where they fail.

#include "algorithms/methods/auto/newton_phase.hpp"
#include "algorithms/methods/auto/penalty_phase.hpp"
#include "algorithms/methods/methods.hpp"

namespace thalweg {
namespace {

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
    // After diverging multipliers, a small gain would only lead Newton's steps into the same trouble again.
    const double enough = newton_.diverged() ? 0.1 : 0.9;
    return parts_.monitor.is_feasible() || remaining <= 1e-3 || (remaining <= enough && newton_.can_resume());
  }

  MethodParts& parts_;
  NewtonPhase newton_;
  PenaltyPhase penalty_;
  bool regularised_ = false;
};

}  // namespace

std::unique_ptr<Method> make_filter_method(MethodParts& parts) {
  return std::make_unique<FilterMethod>(
      parts, NewtonPhase::Style{.adaptive = parts.options.barrier_rule == "adaptive", .proximal = true});
}

std::unique_ptr<Method> make_cautious_filter_method(MethodParts& parts) {
  return std::make_unique<FilterMethod>(parts, NewtonPhase::Style{.adaptive = false, .proximal = false});
}

}  // namespace thalweg

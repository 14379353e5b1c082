// One iteration of plain primal-dual Newton steps, after Wächter and Biegler (2006), with a free barrier
// parameter.
//
//   if the watchdog has steps on probation: take another, or keep or undo them all (watchdog.hpp)
//   give up if the multipliers diverge (divergence.hpp)
//   decide whether μ is free or held, and lower a held μ whose barrier problem is solved (barrier_rule.hpp)
//   compute the step: with a free μ, a predictor that aims at μ = 0 chooses μ, and a corrector follows
//   give up if the step cannot reach its linearized constraints (shortfall.hpp)
//   if bounds cut the step short, hold back the components that run into them (holding_back.hpp)
//   backtrack until the filter accepts the point (filter.hpp)
//   if it accepts none: hold μ and try again; then take the step anyway if it lowers the KKT error

#pragma once

#include "algorithms/methods/auto/barrier_rule.hpp"
#include "algorithms/methods/auto/divergence.hpp"
#include "algorithms/methods/auto/holding_back.hpp"
#include "algorithms/methods/auto/shortfall.hpp"
#include "algorithms/methods/auto/watchdog.hpp"

namespace thalweg {

/// Plain primal-dual Newton steps, accepted by a filter.
class NewtonPhase {
 public:
  struct Style {
    bool adaptive;  ///< μ may be free
    bool cautious;  ///< steps are Newton's own, under a uniform shift: not proximal, and not held back
  };

  NewtonPhase(MethodParts& parts, Style style);

  /// Takes one step. Returns false, with the iterate unmoved, if Newton's step is of no use here.
  bool iterate();
  /// Whether that was because no feasible point seems near.
  bool diverged() const { return diverged_; }

  double mu() const { return barrier_.mu(); }
  /// Leaves off here, and bars a return to this point.
  void suspend();
  /// Whether the current point is fit to go on from.
  bool can_resume() const { return filter_.allows(parts_.iterate.point()); }
  void resume();

 private:
  enum class Outcome : std::uint8_t { moved, rejected, inaccurate, no_step };

  StepRule rule() const { return StepRule::with_repairs(mu()); }
  bool update_barrier();
  NewtonSteps::Request request(double target) const;
  bool compute_plain_step() { return parts_.steps.compute(request(mu()), parts_.step); }
  bool compute_step();
  Outcome filter_step();
  bool tiny_step();
  bool step_on_kkt_error();

  MethodParts& parts_;
  BarrierRule barrier_;
  Filter filter_;
  Watchdog watchdog_;
  ShortfallGuard shortfall_;
  DivergenceDetector divergence_;
  HoldingBack holding_back_;
  bool cautious_;
  Vector predictor_;  ///< its Δv, which the corrector's centering refers to
  bool diverged_ = false;
  int tiny_ = 0, by_kkt_error_ = 0;  ///< consecutive steps of each sort
};

}  // namespace thalweg

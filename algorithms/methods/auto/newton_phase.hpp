#pragma once

#include "algorithms/methods/auto/barrier_rule.hpp"
#include "algorithms/methods/auto/divergence.hpp"
#include "algorithms/methods/auto/shortfall.hpp"
#include "algorithms/methods/auto/watchdog.hpp"

namespace thalweg {

/// Plain primal-dual Newton steps, accepted by a filter.
class NewtonPhase {
 public:
  struct Style {
    bool adaptive;  ///< μ may be free
    bool proximal;  ///< steps are slightly regularised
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

  StepRule rule() const { return {.mu = mu(), .corrections = 4, .lengthening = true}; }
  bool update_barrier();
  bool compute(double target, Direction& step);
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
  Direction predictor_;
  bool diverged_ = false;
  int tiny_ = 0, by_kkt_error_ = 0;  ///< consecutive steps of each sort
};

}  // namespace thalweg

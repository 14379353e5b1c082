#pragma once

#include "algorithms/method.hpp"
#include "algorithms/methods/barrier_rule.hpp"
#include "algorithms/methods/filter.hpp"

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

  double mu() const { return barrier_.mu(); }
  /// Leaves off here, and bars a return to this point.
  void suspend();
  /// Whether the current point is fit to go on from.
  bool can_resume() const { return filter_.allows(parts_.iterate.point()); }
  void resume();

 private:
  enum class Outcome : std::uint8_t { moved, rejected, inaccurate, no_step };

  StepRule rule() const { return {.mu = mu(), .corrections = 4, .extension = true}; }
  bool is_violated() const { return parts_.monitor.current().violation > parts_.options.tol; }
  double proximal_shift() const;
  bool compute(double target, Direction& step);
  bool compute_step();
  Outcome filter_step();
  bool dual_shift_explains(double missed) const;
  bool suspects_factors(double missed) const;
  void remove_obstacle(double missed);
  bool tiny_step();
  bool start_watchdog();
  bool continue_watchdog();
  bool step_on_kkt_error();
  bool take_longest(char kind);

  MethodParts& parts_;
  bool proximal_;
  double proximal_weight_ = 1e8;       ///< r
  bool short_of_constraints_ = false;  ///< a full step left most of the infeasibility
  BarrierRule barrier_;
  Filter filter_;
  Direction predictor_;
  PrimalDual saved_;
  // Consecutive steps of each sort.
  int tiny_ = 0, shortened_ = 0, by_kkt_error_ = 0;
  int watchdog_left_ = 0;
  double watchdog_alpha_ = 1;
};

}  // namespace thalweg

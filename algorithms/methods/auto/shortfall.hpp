#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Keeps Newton's step to its linearized constraints. A step can miss them because they contradict each
/// other, because of the proximal shift that is chosen here, or because the factors are inaccurate.
class ShortfallGuard {
 public:
  enum class Finding : std::uint8_t { usable, inaccurate_factors, contradictory_constraints };

  /// Without `proximal`, steps get no shift.
  ShortfallGuard(MethodParts& parts, bool proximal);

  /// The shift of Chen and Goldfarb's (2.3) with a very large r. It leaves an ordinary step as it is, and
  /// keeps Δy finite where the constraints are nearly dependent.
  double proximal_shift() const;

  /// Judges the parts' step, which has just been computed.
  Finding inspect();
  /// If that step falls short, does for the next what its cause calls for.
  void remove_obstacle();
  /// Takes note of the step that the line search has taken.
  void note_step(double infeasibility_before);

 private:
  bool violation_matters() const;
  bool dual_shift_explains_miss() const;
  bool suspects_factors() const;

  MethodParts& parts_;
  bool proximal_;
  double proximal_weight_ = 1e8;       ///< r
  bool full_step_fell_short_ = false;  ///< the last one left most of the infeasibility
  bool falls_short_ = false;
  double missed_ = 0;  ///< ‖g + A Δv‖, if there was reason to compute it
};

}  // namespace thalweg

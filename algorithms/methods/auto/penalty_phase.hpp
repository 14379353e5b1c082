// One iteration of Chen and Goldfarb's penalty steps, as `auto` takes them where Newton's fail.
//
//   solve the Newton system with the last block row  A Δv − δ (y + Δy) = −g,  where δ = ‖g‖ / r
//   backtrack on Φ = φ + r ‖g‖; if that fails, damp the Hessian more and solve again
//   damp less after a full step, and more after a short one
//   raise r if Φ is near its minimum while g is not small, or if a concave objective draws the iterate away
//   otherwise lower μ once the barrier problem is solved

#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Chen and Goldfarb's regularised steps on Φ = φ + r ‖c − s‖. They exist whatever the rank of the Jacobian,
/// and keep the multipliers of the size of r, so they go on where Newton's steps fail. As r grows they lead
/// to a feasible point or to a stationary point of the infeasibility (their Theorem 4.2).
class PenaltyPhase {
 public:
  explicit PenaltyPhase(MethodParts& parts) : parts_(parts) {}

  void begin(double mu);
  /// Takes one step. Returns false, with the iterate unmoved, if no step lowers Φ.
  bool iterate();
  /// The infeasibility now, as a fraction of that at the beginning.
  double remaining() const { return parts_.iterate.point().infeasibility() / first_infeasibility_; }
  /// Replaces the multipliers, which reflect r, with estimates for the problem itself.
  void end();

 private:
  bool raise_penalty();
  bool is_running_away();
  void adapt_damping(double curvature, double share_taken);

  MethodParts& parts_;
  bool began_feasible_ = false;
  double first_infeasibility_ = 1;
  double runaway_infeasibility_ = infinity;
  double penalty_ = 0;  ///< r
  double mu_ = 0, least_mu_ = 0;
  double damping_ = 0;  ///< the least δw, which acts as a trust region
};

}  // namespace thalweg

#pragma once

#include "algorithms/steps/line_search.hpp"

namespace thalweg {

/// What sort of step an iteration took. The values are the letters of the log.
enum class StepKind : char {
  newton = ' ',
  penalty = 'r',             ///< regularised, on an ℓ2 penalty function
  watchdog = 'w',            ///< taken in full, on probation
  tiny = 't',                ///< too small to judge
  by_kkt_error = 'e',        ///< accepted because it lowers the error in the optimality conditions
  damped_root = 'l',         ///< Levenberg and Marquardt's
  negative_curvature = 'v',  ///< away from a stationary point that is no minimum
  // Griva et al.
  augmented_lagrangian = 'a',
  // Liu and Sun, after the auxiliary step that it follows
  truncated_newton = 'n',
  dog_leg = 'd',
  steepest_descent = 's',
  // Yamashita et al.
  nonmonotone = 'm',
  blended = 'b',
};

/// How a method reached its current iterate.
struct StepReport {
  double mu = 0;
  StepTaken taken;
  double primal_shift = 0;
  StepKind kind = StepKind::newton;
  bool pivoted = false;  ///< with threshold pivoting
  double step_size = 0;
};

}  // namespace thalweg

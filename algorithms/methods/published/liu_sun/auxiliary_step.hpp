#pragma once

namespace thalweg {

/// Liu and Sun's auxiliary problem (2.10), minimise q(d) = ½ dᵀQd + ρ ‖g + A d‖, in the plane of the weighted
/// Newton step N, for which A N = −g, and the weighted steepest descent step C = −Q⁻¹Aᵀg. A few inner
/// products describe it.
struct AuxiliaryProblem {
  double penalty;           ///< ρ
  double infeasibility;     ///< ‖g‖
  double newton_curvature;  ///< NᵀQN
  double enough;            ///< ν: the share of q(0) to get below

  /// The step newton · N + cauchy · C.
  struct Step {
    double newton, cauchy;
  };
  struct Cauchy {
    double curvature;       ///< CᵀQC, which is −gᵀA C
    double change_squares;  ///< ‖A C‖²
  };

  /// Step 1 of Algorithm 6.1.
  bool accepts_newton() const { return newton_curvature / 2 <= enough * penalty * infeasibility; }
  /// Steps 3 to 5.
  Step solve(const Cauchy& cauchy) const;
  double value(const Step& step, const Cauchy& cauchy) const;
};

}  // namespace thalweg

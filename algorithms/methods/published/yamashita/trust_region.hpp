// Yamashita, Yabe and Tanabe's Algorithm TR, with the step of their section 5.
//
// It lowers  F = φ + ρ ‖g‖₁  for one μ. The model of F is its linearization plus ½ sᵀQ s, where Q is the true
// Hessian with the barrier's terms, however indefinite. Two directions satisfy the linearized constraints:
// Newton's, and a steepest descent direction, for which a multiple D of the identity replaces the Hessian.
//
//   compute both directions, and raise ρ above the multipliers that they predict
//   repeat
//     for ν = 0, 0.1, ... 1: minimise the model along (1 − ν) Newton + ν descent, within the radius and the
//       bounds, until it falls half as much as it does along the descent direction alone
//     halve the radius if F falls by less than ¼ of what the model promised, and double it above ¾
//   until F falls
//   step y and z along Newton's direction, as far as keeps every gap · z in a box around μ

#pragma once

#include "algorithms/methods/method.hpp"
#include "kernels/sparse/hessian_operator.hpp"

namespace thalweg {

/// F of (1.6).
inline double barrier_penalty(const Point& point, double mu, double penalty) {
  return point.barrier_function(mu) + penalty * point.residual_norms.sum;
}

class TrustRegion {
 public:
  explicit TrustRegion(MethodParts& parts);

  double penalty() const { return penalty_; }
  /// Makes ρ large enough for this step to descend on F (Lemma 1), and returns it.
  double raise_penalty(const StepEffect& effect);
  /// Lets ρ come down to what the next step needs.
  void forget_penalty() { penalty_ = 0; }

  /// Shrinks the region until a step lowers F, and takes it. Returns false if none does.
  bool step(double mu, double least_shift);

 private:
  /// A quadratic form on the blends (1 − ν) Newton + ν descent.
  struct BlendForm {
    double newton, mixed, descent;
    double at(double nu) const {
      return (1 - nu) * (1 - nu) * newton + 2 * nu * (1 - nu) * mixed + nu * nu * descent;
    }
  };
  /// The best step along one blend.
  struct Candidate {
    double nu;
    double alpha;      ///< α* of (2.6)
    double predicted;  ///< the model's change there, ΔF_q
  };

  bool compute_directions(double mu, double least_shift);
  bool misses_constraints(const StepEffect& newton) const;
  double descent_matrix(const StepEffect& newton);
  void measure_blends(double newton_length);
  void multiply_by_q(const Direction& direction);
  Candidate blend(double nu);
  Candidate choose_blend(double merit);
  bool try_step(const Candidate& candidate, double mu, double merit);
  void correct_trial(double alpha, double mu);

  MethodParts& parts_;
  HessianOperator hessian_;
  Direction newton_, descent_, corrected_;
  Vector product_;
  double penalty_ = 0;                   ///< ρ
  double radius_ = 0;                    ///< δ, or 0 before the first step
  double newton_shift_ = 0;              ///< of the Hessian, for Newton's direction
  std::pair<double, double> remaining_;  ///< ‖g + A Δv‖₁ for each direction
  BlendForm curvature_{}, squared_length_{};
};

}  // namespace thalweg

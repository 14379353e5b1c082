#pragma once

#include "algorithms/methods/method.hpp"
#include "kernels/sparse/hessian_operator.hpp"

namespace thalweg {

/// The ℓ1 barrier-penalty function F of Yamashita, Yabe and Tanabe's (1.6).
inline double barrier_penalty(const Point& point, double mu, double penalty) {
  return point.barrier_function(mu) + penalty * point.residual_norms.sum;
}

/// Their Algorithm TR: a trust region on F, with a step blended from Newton's and steepest descent (section
/// 5).
class TrustRegion {
 public:
  explicit TrustRegion(MethodParts& parts);

  /// Lets ρ come down again, since it may change between barrier problems.
  void start_barrier_problem() { penalty_ = 0; }
  /// Makes ρ large enough for this step to descend (Lemma 1), and returns it.
  double raise_penalty(const StepEffect& effect);

  /// Shrinks the region until a step lowers F, and takes it. Returns false if none does.
  bool step(double mu, double least_shift);

 private:
  /// A quadratic form on the blends (1 − ν) Newton + ν descent.
  struct Form {
    double newton, mixed, descent;
    double at(double nu) const {
      return (1 - nu) * (1 - nu) * newton + 2 * nu * (1 - nu) * mixed + nu * nu * descent;
    }
  };
  struct Candidate {
    double alpha, predicted;  ///< α* of (2.6), and ΔF_q there
  };

  bool compute_directions(double mu, double least_shift);
  void multiply_by_q(const Direction& direction);
  Candidate blend(double nu);
  void correct_trial(double alpha, double mu);

  MethodParts& parts_;
  HessianOperator hessian_;
  Direction newton_, descent_, corrected_;
  Vector product_;
  double penalty_ = 0;                   ///< ρ
  double radius_ = 0;                    ///< δ
  std::pair<double, double> remaining_;  ///< ‖g + A Δv‖₁ for each direction
  Form curvature_{}, squared_length_{};
};

}  // namespace thalweg

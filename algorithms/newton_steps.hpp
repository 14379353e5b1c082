#pragma once

#include "algorithms/iterate.hpp"
#include "linear_solvers/inertia_correction.hpp"

namespace thalweg {

/// A step, and what is known about it.
struct Direction : PrimalDual {
  using PrimalDual::PrimalDual;

  /// The longest steps, at most 1, that keep the fraction 1 − tau of every gap and of every multiplier.
  double primal_length(double tau) const { return tau / std::max(tau, measures.primal_rate); }
  double dual_length(double tau) const { return tau / std::max(tau, measures.dual_rate); }
  /// How far both parts can go before a bound stops one.
  double reach() const { return std::min(primal_length(1), dual_length(1)); }
  bool is_negligible() const { return measures.relative_size < 10 * machine_epsilon; }

  StepToBoundary::Result measures{};
  Norms::Result y_norms{};
  Centering centering{};
};

/// Computes steps from the current iterate, all with one factorization.
///
/// With a penalty parameter r the step is Chen and Goldfarb's (1.4). Its last block row is
/// J Δx − Δs − δ (y + Δy) = −g with g = c − s and δ = ‖g‖ / r, which makes it a descent direction for
/// φ + r ‖g‖ whatever the rank of J. With r = ∞ it is the plain Newton step (2.1).
class NewtonSteps {
 public:
  explicit NewtonSteps(Iterate& iterate);

  struct Request {
    double mu;
    double penalty = infinity;
    double least_primal_shift = 0;
  };

  /// Factorizes, and solves for a step aimed at `centering`. Returns false if there is none.
  bool compute(const Request& request, const Centering& centering, Direction& step);
  /// Another step with the same factors. Returns false if it is inaccurate.
  bool solve(const Centering& centering, Direction& step);
  /// The second-order correction (2.4): solves again with g replaced by alpha · g + g(trial). With `again`,
  /// the g is that of the last correction.
  bool correct(const Direction& step, double alpha, bool again, Direction& corrected);

  /// Sets y to the least-squares estimate, or to zero if that is large.
  void estimate_multipliers(Direction& scratch);

  /// Aims every product at mu.
  Centering plain(double mu) const { return {iterate_.point().v.data(), mu, 0}; }
  /// ‖g + J Δx − Δs‖ for the step computed last, which only regularization makes nonzero.
  double linearized_infeasibility(const Direction& step);

  Regularization regularization() const { return correction_.applied(); }
  bool was_singular() const { return correction_.was_singular(); }
  /// Whether the length of the step owes more to regularization than to the curvature.
  bool was_shifted() const { return regularization().primal > 0 || correction_.was_singular(); }
  RefinedSolver& solver() { return system_.solver(); }

 private:
  double proximal_shift() const;
  void form_rhs(const Centering& centering, const Vector& residual);
  void complete(const Centering& centering, Direction& step);
  bool solve_for(const Centering& centering, const Vector& residual, Direction& step);

  Iterate& iterate_;
  StandardForm& form_;
  Backend& backend_;
  KktSystem system_;
  InertiaCorrection correction_;
  Vector barrier_, rhs_, constraint_rhs_, corrected_residual_;
  double penalty_shift_ = 0;  ///< δ
};

}  // namespace thalweg

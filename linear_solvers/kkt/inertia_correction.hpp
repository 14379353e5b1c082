// Finds a regularization under which the Newton step descends and can be computed accurately.
//
//   repeat
//     factorize, and if the inertia is that of a minimiser, solve
//     if the solution is accurate: done
//     if the factorization may be to blame: take more care with it (pivot_policy.hpp)
//     else if the curvature is negative: raise the Hessian's shift δw
//     else the matrix is singular: add tiny shifts for the constraints, then for the variables; then raise δw

#pragma once

#include "linear_solvers/kkt/kkt_system.hpp"

namespace thalweg {

class InertiaCorrection {
 public:
  explicit InertiaCorrection(KktSystem& system) : system_(system) {}

  struct Request {
    KktSystem::Matrix matrix;
    Regularization least;
    /// The arguments of KktSystem::solve.
    const double* r;
    const double* rc;
    double* dv;
    double* dy;
    double target = RefinedSolver::usual_target;
    std::function<void()> sequel;
  };

  /// Returns false if no regularization gives a solution, or the time limit passes.
  bool factorize_and_solve(const Request& request);

  /// For matrices that have nothing to do with the earlier ones, whose δw would be no guide.
  void forget_shifts() {
    last_primal_ = 0;
    shifted_streak_ = 0;
  }

  Regularization applied() const { return applied_; }
  /// Whether the matrix needed help against singularity, so that the equations may not hold.
  bool was_singular() const {
    return tiny_shifts_ != TinyShifts::none || system_.solver().inertia().zero > 0;
  }

 private:
  enum class TinyShifts : std::uint8_t { none, dual, both };

  void choose_first_shift(const Request& request);
  bool raise_primal();
  bool remedy_singularity(const Request& request);

  KktSystem& system_;
  Regularization applied_;
  double last_primal_ = 0;  ///< the latest δw that was not zero
  int shifted_streak_ = 0;  ///< matrices in a row that needed one
  int falling_streak_ = 0;  ///< those of them for which a smaller one did
  TinyShifts tiny_shifts_ = TinyShifts::none;
  int singular_streak_ = 0;  ///< matrices in a row that needed them
};

}  // namespace thalweg

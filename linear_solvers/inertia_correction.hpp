#pragma once

#include "linear_solvers/kkt_system.hpp"

namespace thalweg {

/// Finds a regularization under which the Newton step descends and can be computed accurately. It tries the
/// plain system first, and remembers what earlier iterations needed.
class InertiaCorrection {
 public:
  explicit InertiaCorrection(KktSystem& system) : system_(system) {}

  struct Request {
    const DerivativeValues& derivatives;
    const double* barrier;
    Regularization least;
    double accuracy;
  };

  /// Factorizes, and solves as KktSystem::solve does. Returns false if no regularization gives a solution.
  bool factorize_and_solve(const Request& request, const double* r, const double* rc, double* dv, double* dy);

  Regularization applied() const { return applied_; }
  /// Whether the matrix needed help against singularity, so that the equations may not hold.
  bool was_singular() const { return rung_ > 0 || system_.solver().inertia().zero > 0; }

 private:
  void choose_factorization();
  bool escalate();
  bool raise_primal();

  KktSystem& system_;
  Regularization applied_;
  double last_primal_ = 0;  ///< the latest δw that was not zero
  int primal_streak_ = 0;   ///< consecutive systems that needed δw
  std::size_t rung_ = 0;  ///< of the relative shifts
  int singular_streak_ = 0;
  int pivoting_left_ = 0;  ///< systems until the fixed order is tried again
  int pivoting_spell_ = 1;
};

}  // namespace thalweg

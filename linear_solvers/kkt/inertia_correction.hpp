#pragma once

#include "linear_solvers/kkt/kkt_system.hpp"

namespace thalweg {

/// Finds a regularization under which the Newton step descends and can be computed accurately. It tries the
/// plain system first, and remembers what earlier iterations needed.
///
/// Negative curvature raises δw. A matrix that is singular, or too nearly so for a fixed pivot order, gets a
/// ladder of tiny relative shifts. Where those fail or change the step, the fallback factorization has a try.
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
  };

  /// Returns false if no regularization gives a solution, or the time limit passes.
  bool factorize_and_solve(const Request& request);

  /// Gives the fallback a spell, from the next matrix on, unless it is resting.
  void distrust_fixed_order() { distrusted_ = true; }

  /// For matrices that have nothing to do with the earlier ones, whose δw would be no guide.
  void forget_shifts() { last_primal_ = 0; }

  Regularization applied() const { return applied_; }
  /// Whether the matrix needed help against singularity, so that the equations may not hold.
  bool was_singular() const { return rung_ > 0 || system_.solver().inertia().zero > 0; }

 private:
  bool attempt(const Request& request);
  bool try_lifted_pivots(const Request& request);
  bool climb_ladder(const Request& request);
  bool begin_stay();
  bool try_fallback(const Request& request);
  bool distorted() const;
  bool raise_primal();
  void question_curvature();

  KktSystem& system_;
  Regularization applied_;
  double last_primal_ = 0;  ///< the latest δw that was not zero
  std::size_t rung_ = 0;
  int singular_streak_ = 0;
  bool lifted_ = false;
  bool distrusted_ = false;
  // After a success the fallback stays for a spell, and after a failure it rests for one. Both double.
  int stay_ = 0, stay_spell_ = 1;
  int rest_ = 0, rest_spell_ = 4;
  // Negative curvature goes unquestioned for a spell, which doubles each time that it proves real.
  int credit_ = 2, credit_spell_ = 2;
};

}  // namespace thalweg

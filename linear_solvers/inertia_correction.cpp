#include "linear_solvers/inertia_correction.hpp"

#include <algorithm>
#include <cstdio>

#include "core/tune.hpp"

namespace thalweg {
namespace {

// The schedule for δw is that of Wächter and Biegler (2006), Algorithm IC.
constexpr double first_primal = 1e-4;
constexpr double least_primal = 1e-20;
constexpr double largest_primal = 1e30;

}  // namespace

void InertiaCorrection::choose_factorization() {
  if (pivoting_left_ > 0 && --pivoting_left_ == 0) system_.solver().return_to_fast();
}

/// Each failure of the fixed order doubles the wait before it is tried again.
bool InertiaCorrection::escalate() {
  if (!system_.solver().escalate()) return false;
  pivoting_left_ = pivoting_spell_;
  pivoting_spell_ = std::min(2 * pivoting_spell_, 8);
  return true;
}

bool InertiaCorrection::raise_primal() {
  double& shift = applied_.primal;
  if (shift == 0) {
    shift = last_primal_ == 0 ? first_primal : std::max(least_primal, last_primal_ / TUNE(dwdec, 3));
  } else {
    shift *= last_primal_ == 0 || shift > 1e5 * last_primal_ ? 100 : TUNE(dwinc, 8);
  }
  return shift <= largest_primal;
}

bool InertiaCorrection::factorize_and_solve(const Request& request, const double* r, const double* rc, double* dv,
                                            double* dy) {
  choose_factorization();
  applied_ = request.least;
  // In a nonconvex region the plain system mostly fails, so it is tried only now and then.
  const int period = TUNE(skip, 1);
  if (primal_streak_ >= 3 && primal_streak_ % period != 0) applied_.primal = std::max(applied_.primal, last_primal_ / TUNE(dwdec, 3));
  if (singular_streak_ < 2 || singular_streak_ % 8 == 0) rung_ = 0;
  const Regularization first = applied_;
  system_.set_matrix(request.derivatives, request.barrier, applied_);

  const std::pair<double,double> ladder[] = {{0, 0}, {TUNE(l1p, 0), TUNE(l1d, 1e-12)}, {TUNE(l2p, 1e-10), TUNE(l2d, 1e-10)}, {TUNE(l3p, 1e-7), TUNE(l3d, 1e-7)}};
  for (;;) {
    std::tie(applied_.relative_primal, applied_.relative_dual) = ladder[rung_];
    const KktSystem::Curvature curvature = system_.factorize(applied_);
    double error = -1;
    if (curvature == KktSystem::Curvature::positive) error = system_.solve(r, rc, dv, dy, request.accuracy);
    if (TUNE(debug, 0)) printf("   dw %.1e dc %.1e curv %d zero %d pert %d err %.1e piv %d\n", applied_.primal, applied_.relative_dual, (int)curvature, system_.solver().inertia().zero, system_.solver().inertia().perturbed, error, system_.solver().escalated());
    if (curvature == KktSystem::Curvature::negative) {
      if (!raise_primal()) return false;
      continue;
    }
    if (curvature == KktSystem::Curvature::positive && error <= TUNE(usable, 1e-6)) break;
    // Dependent constraints are the commonest cause, then a singular Hessian, then the pivot order.
    if (rung_ < TUNE(rungs, 3)) {
      rung_ += rung_ == 0 && system_.constraints() == 0 ? 2 : 1;
    } else if (escalate()) {
      applied_ = first;
      rung_ = 0;
    } else if (rung_ < 3) {
      ++rung_;
    } else if (!raise_primal()) {
      return false;
    }
  }
  const bool shifted = applied_.primal > request.least.primal;
  if (shifted) last_primal_ = applied_.primal;
  primal_streak_ = shifted ? primal_streak_ + 1 : 0;
  singular_streak_ = rung_ > 0 ? singular_streak_ + 1 : 0;
  return true;
}

}  // namespace thalweg

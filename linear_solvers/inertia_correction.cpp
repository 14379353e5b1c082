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
  if (dual_streak_ >= 2 && dual_streak_ % 8 != 0) applied_.dual = std::max(applied_.dual, request.dual_when_singular);
  const Regularization first = applied_;
  system_.set_matrix(request.derivatives, request.barrier, applied_);

  for (int failures = 0;;) {
    const KktSystem::Curvature curvature = system_.factorize(applied_);
    double error = -1;
    if (curvature == KktSystem::Curvature::positive) error = system_.solve(r, rc, dv, dy, request.accuracy);
    if (TUNE(debug, 0)) printf("   dw %.1e dc %.1e curv %d zero %d pert %d err %.1e piv %d\n", applied_.primal, applied_.dual, (int)curvature, system_.solver().inertia().zero, system_.solver().inertia().perturbed, error, system_.solver().escalated());
    if (curvature == KktSystem::Curvature::negative) {
      if (!raise_primal()) return false;
      continue;
    }
    if (curvature == KktSystem::Curvature::positive && error <= TUNE(usable, 1e-6)) break;
    // Dependent constraints are the commonest cause, then a singular Hessian, then the pivot order.
    ++failures;
    if (applied_.dual < request.dual_when_singular) {
      applied_.dual = request.dual_when_singular;
    } else if (failures <= 2 && applied_.primal == 0 && system_.solver().inertia().zero > 0) {
      raise_primal();
    } else if (escalate()) {
      applied_ = first;
      failures = 0;
    } else if (!raise_primal()) {
      return false;
    }
    system_.set_matrix(request.derivatives, request.barrier, applied_);
  }
  const bool shifted = applied_.primal > request.least.primal;
  if (shifted) last_primal_ = applied_.primal;
  primal_streak_ = shifted ? primal_streak_ + 1 : 0;
  dual_streak_ = applied_.dual > request.least.dual ? dual_streak_ + 1 : 0;
  return true;
}

}  // namespace thalweg

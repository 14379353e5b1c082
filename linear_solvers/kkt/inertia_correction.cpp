#include "linear_solvers/kkt/inertia_correction.hpp"

#include <algorithm>
#include <utility>

namespace thalweg {
namespace {

// The tiny shifts, relative to the equilibrated matrix. They lie well above its rounding errors and well
// below the tolerances. Dependent constraints need only the first.
constexpr double tiny_dual_shift = 1e-12, tiny_shift = 1e-10;
/// A singular problem stays so, and only every so many of its matrices are tried without the shifts.
constexpr int plain_retry_period = 8;

/// A step with a larger backward error is of no use.
constexpr double usable_error = 1e-6;
/// Replaced pivots make errors of up to about this size, which can pass for negative curvature that is no
/// stronger.
constexpr double doubtful_curvature = 1e-5;

}  // namespace

/// The schedule of Wächter and Biegler (2006), Algorithm IC: begin below the last δw, and rise fast only
/// while there is none to go by.
bool InertiaCorrection::raise_primal() {
  double& shift = applied_.primal;
  if (shift == 0) {
    shift = last_primal_ == 0 ? 1e-4 : std::max(1e-20, last_primal_ / 3);
  } else {
    shift *= last_primal_ == 0 || shift > 1e5 * last_primal_ ? 100 : 8;
  }
  return shift <= 1e30;
}

bool InertiaCorrection::remedy_singularity(const Request& request) {
  if (tiny_shifts_ == TinyShifts::both) return raise_primal();
  tiny_shifts_ =
      tiny_shifts_ == TinyShifts::none && system_.constraints() > 0 ? TinyShifts::dual : TinyShifts::both;
  applied_.primal = request.least.primal;  // the inertia of a singular matrix was no guide to δw
  system_.solver().return_to_fixed_order();
  return true;
}

bool InertiaCorrection::factorize_and_solve(const Request& request) {
  using enum KktSystem::Curvature;
  RefinedSolver& solver = system_.solver();
  system_.set_matrix(request.matrix, request.least);
  bool may_doubt_curvature = applied_.primal < doubtful_curvature, checking_curvature = false;
  applied_ = request.least;
  if (singular_streak_ < 2 || singular_streak_ % plain_retry_period == 0) tiny_shifts_ = TinyShifts::none;

  for (;;) {
    if (solver.context().out_of_time()) return false;
    applied_.relative_primal = tiny_shifts_ == TinyShifts::both ? tiny_shift : 0;
    applied_.relative_dual = tiny_shifts_ == TinyShifts::dual ? tiny_dual_shift : applied_.relative_primal;
    const KktSystem::Curvature curvature = system_.factorize(applied_);
    if (curvature == negative) {
      if (checking_curvature) solver.return_to_fixed_order();  // it was right
      checking_curvature = std::exchange(may_doubt_curvature, false) && solver.factors_in_doubt() &&
                           solver.can_pivot() && solver.pivot_more();
      if (!checking_curvature && !raise_primal()) return false;
      continue;
    }
    checking_curvature = false;
    if (curvature == positive &&
        system_.solve(request.r, request.rc, request.dv, request.dy, request.target) <= usable_error &&
        !solver.factors_in_doubt())
      break;
    // No choice of pivots mends a matrix that is known to be singular.
    const bool singular = system_.is_overdetermined() && tiny_shifts_ == TinyShifts::none;
    if ((singular || !solver.pivot_more()) && !remedy_singularity(request)) return false;
  }
  if (applied_.primal > request.least.primal) last_primal_ = applied_.primal;
  singular_streak_ = tiny_shifts_ != TinyShifts::none ? singular_streak_ + 1 : 0;
  return true;
}

}  // namespace thalweg

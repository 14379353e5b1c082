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

/// Negative curvature counts as lasting after this many matrices, and as fading once δw has fallen this
/// often.
constexpr int lasting_streak = 3, fading_streak = 2;
constexpr double shift_fall = 3, shift_spread = 0.01;

/// A step with a larger backward error is of no use.
constexpr double usable_error = 1e-6;
/// Replaced pivots make errors of up to about this size, which can pass for negative curvature that is no
/// stronger.
constexpr double doubtful_curvature = 1e-5;

}  // namespace

/// Negative curvature that lasts will hardly be gone from the next matrix, so trying none wastes a
/// factorization. It may also mark a saddle between twin parts of a model, which even rounding treats alike
/// and so never leaves. An uneven shift tells the twins apart.
void InertiaCorrection::choose_first_shift(const Request& request) {
  applied_ = request.least;
  if (!request.matrix.targeted_shift || request.matrix.without_hessian || shifted_streak_ < lasting_streak)
    return;
  applied_.spread = shift_spread;
  if (falling_streak_ < fading_streak) applied_.primal = std::max(applied_.primal, last_primal_ / shift_fall);
}

/// The schedule of Wächter and Biegler (2006), Algorithm IC: begin below the last δw, and rise fast only
/// while there is none to go by.
bool InertiaCorrection::raise_primal() {
  double& shift = applied_.primal;
  if (shift == 0) {
    shift = last_primal_ == 0 ? 1e-4 : std::max(1e-20, last_primal_ / shift_fall);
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
  KktSystem::Matrix matrix = request.matrix;
  // The first δw is a guess that overshoots, and the caps on it would then be all that decides the step.
  matrix.targeted_shift = matrix.targeted_shift && last_primal_ > 0;
  system_.set_matrix(matrix, request.least);
  bool may_doubt_curvature = applied_.primal < doubtful_curvature, checking_curvature = false;
  choose_first_shift(request);
  if (singular_streak_ < 2 || singular_streak_ % plain_retry_period == 0) tiny_shifts_ = TinyShifts::none;

  for (;;) {
    if (solver.context().out_of_time()) return false;
    applied_.relative_primal = tiny_shifts_ == TinyShifts::both ? tiny_shift : 0;
    applied_.relative_dual = tiny_shifts_ == TinyShifts::dual ? tiny_dual_shift : applied_.relative_primal;
    const KktSystem::Curvature curvature = system_.factorize(applied_);
    if (curvature != positive && solver.context().out_of_time()) return false;
    if (curvature == negative) {
      if (checking_curvature) solver.return_to_fixed_order();  // it was right
      checking_curvature = std::exchange(may_doubt_curvature, false) && solver.factors_in_doubt() &&
                           solver.can_pivot() && solver.pivot_more();
      if (!checking_curvature && !raise_primal()) return false;
      continue;
    }
    checking_curvature = false;
    if (curvature == positive &&
        system_.solve(request.r, request.rc, request.dv, request.dy, request.target, request.sequel) <=
            usable_error &&
        !solver.factors_in_doubt())
      break;
    if (!solver.take_more_care() && !remedy_singularity(request)) return false;
  }
  const bool shifted = applied_.primal > request.least.primal;
  shifted_streak_ = shifted ? shifted_streak_ + 1 : 0;
  falling_streak_ = applied_.primal < last_primal_ ? falling_streak_ + 1 : 0;
  if (shifted) last_primal_ = applied_.primal;
  singular_streak_ = tiny_shifts_ != TinyShifts::none ? singular_streak_ + 1 : 0;
  return true;
}

}  // namespace thalweg

#include "linear_solvers/kkt/inertia_correction.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace thalweg {
namespace {

/// Relative primal and dual shifts. Dependent constraints need only the first. With the last, whose product
/// exceeds the rounding unit, a convex problem can be factorized in any order (Gill, Saunders and Shinnerl,
/// 1996).
constexpr std::array<std::pair<double, double>, 4> ladder{{{0, 0}, {0, 1e-12}, {1e-10, 1e-10}, {1e-7, 1e-7}}};
constexpr double usable_error = 1e-6;
constexpr double pivot_lift = ladder.back().first;

}  // namespace

/// The schedule of Wächter and Biegler (2006), Algorithm IC.
bool InertiaCorrection::raise_primal() {
  double& shift = applied_.primal;
  if (shift == 0) {
    shift = last_primal_ == 0 ? 1e-4 : std::max(1e-20, last_primal_ / 3);
  } else {
    shift *= last_primal_ == 0 || shift > 1e5 * last_primal_ ? 100 : 8;
  }
  return shift <= 1e30;
}

/// Where many pivots are replaced, as in a PDE whose states have no cost, their errors can pass for slight
/// negative curvature. If it vanishes under the last rung's shifts, the fallback is to judge.
void InertiaCorrection::question_curvature() {
  const RefinedSolver& solver = system_.solver();
  if (!solver.escalated()) {
    const bool many_replaced = solver.inertia().perturbed > solver.sparsity().rows() / 10;
    if (!many_replaced || rung_ + 1 == ladder.size() || --credit_ >= 0) return;
    Regularization stable = applied_;
    std::tie(stable.relative_primal, stable.relative_dual) = ladder.back();
    distrusted_ = system_.factorize(stable) == KktSystem::Curvature::positive;
  }
  if (!distrusted_ && credit_ <= 0) credit_ = credit_spell_ *= 2;
}

/// Raises δw until the curvature is positive. Returns whether an accurate solution follows.
bool InertiaCorrection::attempt(const Request& request) {
  std::tie(applied_.relative_primal, applied_.relative_dual) = ladder[rung_];
  applied_.pivot_lift = lifted_ && !system_.solver().escalated() ? pivot_lift : 0;

  const auto factorize = [&] {
    return system_.solver().context().out_of_time() ? KktSystem::Curvature::singular
                                                    : system_.factorize(applied_);
  };
  KktSystem::Curvature curvature = factorize();
  if (curvature == KktSystem::Curvature::negative) question_curvature();

  while (curvature == KktSystem::Curvature::negative && raise_primal()) curvature = factorize();
  double error = infinity;
  if (curvature == KktSystem::Curvature::positive)
    error = system_.solve(request.r, request.rc, request.dv, request.dy, request.target);
  return error <= usable_error;
}

/// Along a chain of many thousand stages, the growth from replaced pivots swamps the controls. Larger pivots
/// cure that with no shift that would pass for singularity. They stay for as long as they work.
bool InertiaCorrection::try_lifted_pivots(const Request& request) {
  constexpr Index least_replaced = 10'000;
  if (std::exchange(lifted_, false) || rung_ > 0 || system_.solver().inertia().perturbed < least_replaced)
    return false;
  applied_.primal = request.least.primal;
  lifted_ = true;
  return lifted_ = attempt(request);
}

bool InertiaCorrection::climb_ladder(const Request& request) {
  while (!attempt(request) && !try_lifted_pivots(request)) {
    if (rung_ + 1 == ladder.size()) return false;
    rung_ += rung_ == 0 && system_.constraints() == 0 ? 2 : 1;
    applied_.primal = request.least.primal;  // the inertia of a singular matrix was no guide to δw
  }
  return true;
}

/// Whether the shifts account for a noticeable share of the right-hand side.
bool InertiaCorrection::distorted() const {
  return applied_.relative_dual * system_.solver().growth() > 0.01;
}

bool InertiaCorrection::begin_stay() {
  constexpr int longest_stay = 8;
  if (!system_.solver().escalate()) return false;
  stay_ = stay_spell_;
  stay_spell_ = std::min(2 * stay_spell_, longest_stay);
  return true;
}

/// Returns false, having returned to the fast factorization, unless pivoting solves the system undistorted.
bool InertiaCorrection::try_fallback(const Request& request) {
  applied_ = request.least;
  rung_ = 0;
  bool solved = attempt(request);
  if (!solved) {
    rung_ = 1;
    solved = attempt(request) && !distorted();
  }
  if (solved) return true;
  system_.solver().return_to_fast();
  stay_ = 0;
  rest_ = rest_spell_ *= 2;
  return false;
}

bool InertiaCorrection::factorize_and_solve(const Request& request) {
  constexpr int plain_retry_period = 8;
  RefinedSolver& solver = system_.solver();
  system_.set_matrix(request.matrix, request.least);
  rest_ = std::max(0, rest_ - 1);
  if (solver.escalated() && --stay_ <= 0) solver.return_to_fast();
  if (std::exchange(distrusted_, false) && rest_ == 0 && !system_.overdetermined()) begin_stay();

  bool solved = solver.escalated() && try_fallback(request);
  if (!solved) {
    applied_ = request.least;
    if (singular_streak_ < 2 || singular_streak_ % plain_retry_period == 0) rung_ = 0;
    solved = climb_ladder(request);
    if ((!solved || (distorted() && rest_ == 0 && !system_.overdetermined())) && begin_stay()) {
      const std::size_t rung = rung_;
      solved = try_fallback(request);
      if (!solved) {
        applied_ = request.least;
        rung_ = rung;
      }
    }
    while (!solved && !(solved = attempt(request))) {
      if (!raise_primal()) return false;
    }
  }
  if (applied_.primal > request.least.primal) last_primal_ = applied_.primal;
  singular_streak_ = rung_ > 0 ? singular_streak_ + 1 : 0;
  return true;
}

}  // namespace thalweg

#include "algorithms/nonsmooth/nonsmooth.hpp"

namespace thalweg {
namespace {

/// The pieces of many kinks may each be missed by a little.
void hold_to_stated_constraints(const Problem& problem, const Options& options, Result& result) {
  const double allowed = result.violation;
  restate(problem, result);
  if (!is_solved(result.status) || result.violation <= std::max(allowed, options.tol)) return;
  result.status = result.violation <= options.acceptable_tol ? Status::acceptable : Status::stalled;
  result.message = "the smooth form is solved, but the constraints with kinks hold less closely";
}

}  // namespace

Result solve_through_smooth_problems(const Problem& problem, const WarmStart* start, const Options& options,
                                     const Callbacks& callbacks, const SolveSeries::SolveSmooth& solve) {
  const std::unique_ptr<Problem> smoothed =
      problem.without_kinks(start != nullptr ? start->x : problem.data().x_start);
  if (!smoothed && problem.complements().empty()) return solve(problem, start, callbacks, 0);

  SolveSeries series(problem.data(), options, callbacks, solve);
  const Problem& smooth = smoothed ? *smoothed : problem;
  WarmStart extended;
  if (smoothed) {
    series.log().line(
        "kinks         {} in a convex position, each replaced by a variable that bounds its pieces",
        smooth.data().variables() - problem.data().variables());
    if (start != nullptr) start = &(extended = extend(*start, smooth.data()));
  }
  Result result = smooth.complements().empty() ? series.solve(smooth, start)
                                               : solve_with_complements(smooth, start, series);
  series.charge_to(result);
  if (smoothed) hold_to_stated_constraints(problem, options, result);
  return result;
}

}  // namespace thalweg

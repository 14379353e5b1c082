#include "algorithms/nonsmooth/nonsmooth.hpp"

namespace thalweg {
namespace {

void add_remark(Result& result, const std::string& remark) {
  result.message += (result.message.empty() ? "" : ". Also, ") + remark;
}

/// Steps that cross a kink and come back shrink only as fast as the line search makes them.
void name_kink(const Problem& problem, Result& result) {
  const Status status = result.status;
  if (status != Status::stalled && status != Status::iteration_limit && status != Status::singular &&
      status != Status::infeasible)
    return;
  if (std::isnan(result.objective)) return;
  for (const double closeness : {1e-8, 1e-4}) {
    const std::string kink = problem.kink_at(result.x, closeness);
    if (!kink.empty())
      return add_remark(result, fmt::format("the point is on {}. The derivatives jump there", kink));
  }
}

/// The pieces of many kinks may each be missed by a little.
void hold_to_stated_constraints(const Problem& problem, const Options& options, Result& result) {
  const double allowed = result.violation;
  restate(problem, result);
  if (!is_solved(result.status) || result.violation <= std::max(allowed, options.tol)) return;
  result.status = result.violation <= options.acceptable_tol ? Status::acceptable : Status::stalled;
  add_remark(result, "the smooth form is solved, but the constraints with kinks hold less closely");
}

}  // namespace

Result solve_through_smooth_problems(const Problem& problem, const WarmStart* start, const Options& options,
                                     const Callbacks& callbacks, const SolveSeries::SolveSmooth& solve) {
  const std::unique_ptr<Problem> smoothed =
      problem.without_kinks(start != nullptr ? start->x : problem.data().x_start);
  if (!smoothed && problem.complements().empty()) {
    Result result = solve(problem, start, callbacks, 0);
    name_kink(problem, result);
    return result;
  }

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
  name_kink(smooth, result);
  if (smoothed) hold_to_stated_constraints(problem, options, result);
  return result;
}

}  // namespace thalweg

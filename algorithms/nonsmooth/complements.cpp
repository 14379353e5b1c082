// Complements leave a problem no interior and no unique multipliers. But it is a union of smooth *branches*,
// in each of which one side of every pair is held at zero, and a penalty on the pairs' products gives a
// smooth relaxation.
//
//   repeat
//     solve the relaxation
//     if little of its objective is penalty: solve the nearest branch, from there
//     if both have the same objective: no nearby branch is better, so return the branch's solution
//     raise the penalty's weight
//
// So in a solution the pairs hold exactly, and no multiplier has a share of the penalty.

#include <algorithm>
#include <numeric>

#include "algorithms/form/row_subset.hpp"
#include "algorithms/nonsmooth/nonsmooth.hpp"
#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg {
namespace {

constexpr int most_penalty_rounds = 12;
constexpr double weight_growth = 10;
/// A branch is worth a solve once the penalty is this share of the objective's size.
constexpr double small_penalty = 1e-3;
constexpr double least_objective_size = 1e-3;  // as in the solved test

/// The objective's steepest slope at the start, or 1.
double first_weight(const Problem& problem, std::span<const double> x) {
  const ProblemData& data = problem.data();
  const std::vector<double> y(data.constraints());
  double steepest = 0;
  for (const double slope : evaluate_at(*make_cpu_backend(1), problem, x, y).gradient)
    steepest = std::max(steepest, std::isfinite(slope) ? std::abs(slope) : 0);
  return steepest > 0 ? steepest : 1;
}

/// The bound that the constraint's sign points at.
double bound_in_play(const ProblemData& data, Complement pair, const Result& at) {
  return at.c[pair.constraint] >= 0 ? data.x_lower[pair.variable] : data.x_upper[pair.variable];
}

double pair_violation(const ProblemData& data, Complement pair, const Result& at) {
  return std::min(std::abs(at.c[pair.constraint]),
                  std::abs(at.x[pair.variable] - bound_in_play(data, pair, at)));
}

std::unique_ptr<Problem> nearest_branch(const Problem& problem, const Result& at) {
  const ProblemData& stated = problem.data();
  ProblemData data = stated;
  for (const Complement pair : problem.complements()) {
    const auto [i, j] = pair;
    if (stated.x_lower[j] == stated.x_upper[j]) continue;
    const bool held = pair_violation(stated, pair, at) < std::abs(at.c[i]);
    if (held) data.x_lower[j] = data.x_upper[j] = bound_in_play(stated, pair, at);
    if (!held || at.c[i] >= 0) data.c_lower[i] = 0;
    if (!held || at.c[i] < 0) data.c_upper[i] = 0;
  }
  std::vector<Index> rows(stated.constraints());
  std::iota(rows.begin(), rows.end(), 0);
  return make_row_subset(problem, std::move(data), std::move(rows));
}

bool has_hit_limit(Status status) {
  return status == Status::iteration_limit || status == Status::time_limit || status == Status::interrupted;
}

/// For a solve that has only a relaxation's point to show.
Result without_solution(const Problem& problem, Result result) {
  if (std::isnan(result.objective)) return result;
  const ProblemData& data = problem.data();
  const auto violation = [&](Complement pair) { return pair_violation(data, pair, result); };
  const Complement worst = std::ranges::max(problem.complements(), {}, violation);
  result.violation = std::max(result.violation, violation(worst));
  // A relaxation that has no feasible point proves the same of the problem, but one that is unbounded proves
  // nothing.
  if (is_solved(result.status) || result.status == Status::unbounded) {
    result.status = Status::stalled;
    result.ray.clear();
    result.message = fmt::format(
        "no solution was found at which the complements hold. Furthest off is {} with {}, by {:.2g}",
        data.constraint_name(worst.constraint), data.variable_name(worst.variable), violation(worst));
  }
  return result;
}

}  // namespace

Result solve_with_complements(const Problem& problem, const WarmStart* start, SolveSeries& series) {
  const ProblemData& data = problem.data();
  const double sense = data.maximise ? -1 : 1;
  std::optional<WarmStart> point = start != nullptr ? std::optional(*start) : std::nullopt;
  std::optional<Result> best;  // of the branches
  Result relaxed;
  double weight = first_weight(problem, point ? point->x : data.x_start);
  for (int round = 1; round <= most_penalty_rounds; ++round, weight *= weight_growth) {
    series.log().line("complements   {}, as a penalty with the weight {:.1e}", problem.complements().size(),
                      weight);
    const std::unique_ptr<Problem> relaxation =
        problem.with_complements_penalised(point ? point->x : data.x_start, weight);
    if (point) point = extend(*point, relaxation->data());
    relaxed = series.solve(*relaxation, point ? &*point : nullptr);
    const double bound = relaxed.objective;
    restate(problem, relaxed);
    if (has_hit_limit(relaxed.status) || relaxed.status == Status::infeasible ||
        relaxed.status == Status::evaluation_error)
      break;

    const bool solved = is_solved(relaxed.status);
    const double size = std::max(std::abs(relaxed.objective), least_objective_size);
    point = WarmStart{relaxed.x, relaxed.y};
    if (solved && std::abs(bound - relaxed.objective) > small_penalty * size && round < most_penalty_rounds)
      continue;
    series.log().line("\ncomplements   {}, each with one side held at zero", problem.complements().size());
    Result branch = series.solve(*nearest_branch(problem, relaxed), solved ? &*point : nullptr);
    if (branch.status == Status::unbounded) return branch;
    if (!solved) point.reset();
    if (has_hit_limit(branch.status)) {
      relaxed.status = branch.status;
      break;
    }
    if (!is_solved(branch.status)) continue;
    const double excess = sense * (branch.objective - bound);
    if (solved && std::abs(excess) <= series.options().acceptable_tol * size + relaxed.gap + branch.gap)
      return branch;
    if (!solved || excess < 0) point = WarmStart{branch.x, branch.y};
    if (!best || sense * branch.objective < sense * best->objective) best = std::move(branch);
  }
  if (!best) return without_solution(problem, std::move(relaxed));
  best->status = has_hit_limit(relaxed.status) ? relaxed.status : Status::stalled;
  best->message =
      "the point is feasible, and optimal among those with the same sides of the complements at zero. Others "
      "nearby may be better";
  return *best;
}

}  // namespace thalweg

#include "algorithms/nonsmooth/solve_series.hpp"

#include <algorithm>

#include "algorithms/combined_solves.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"

namespace thalweg {
namespace {

void cut_to(std::vector<double>& values, Index count) { values.resize(std::min(size_of(values), count)); }

}  // namespace

Result SolveSeries::solve(const Problem& smooth, const WarmStart* start) {
  Callbacks of_stated = callbacks_;
  if (callbacks_.on_iteration) {
    of_stated.on_iteration = [this](Progress progress) {
      progress.point = [this, whole = std::move(progress.point)] {
        WarmStart point = whole();
        cut_to(point.x, stated_.variables());
        cut_to(point.y, stated_.constraints());
        cut_to(point.z, stated_.variables());
        return point;
      };
      return callbacks_.on_iteration(progress);
    };
  }
  const Callbacks onwards =
      std::exchange(begun_, true) ? counting_on(of_stated, total_.iterations) : of_stated;
  Result result = solve_(smooth, start, onwards, total_.iterations);
  add_work(result, total_);
  total_.seconds.solve = result.seconds.solve;  // they share one clock
  add_activity(result.iterating, total_.iterating);
  total_.warnings.insert(total_.warnings.end(), result.warnings.begin(), result.warnings.end());
  return result;
}

void SolveSeries::charge_to(Result& result) const {
  result.iterations = total_.iterations;
  result.counts = total_.counts;
  result.seconds = total_.seconds;
  result.iterating = total_.iterating;
  result.warnings = total_.warnings;
}

WarmStart extend(WarmStart point, const ProblemData& larger) {
  point.x.insert(point.x.end(), larger.x_start.begin() + size_of(point.x), larger.x_start.end());
  point.y.resize(larger.constraints());
  point.z.clear();
  return point;
}

void restate(const Problem& smaller, Result& result) {
  const ProblemData& data = smaller.data();
  for (std::vector<double>* values : {&result.x, &result.z, &result.conflict.z, &result.ray})
    cut_to(*values, data.variables());
  for (std::vector<double>* values : {&result.y, &result.c, &result.conflict.y})
    cut_to(*values, data.constraints());
  double longest = 0;
  for (const double value : result.ray) longest = std::max(longest, std::abs(value));
  for (double& value : result.ray) value /= longest > 0 ? longest : 1;
  if (std::isnan(result.objective)) return;  // there was no iterate

  const std::unique_ptr<Backend> host = make_cpu_backend(1);
  result.objective = smaller.make_evaluator(*host)->values(result.x.data(), result.c.data());
  for (Index i = 0; i < data.constraints(); ++i)
    result.violation =
        std::max(result.violation, violation_of(result.c[i], data.c_lower[i], data.c_upper[i]));
}

}  // namespace thalweg

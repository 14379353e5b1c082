#pragma once

#include "core/log.hpp"
#include "core/problem.hpp"
#include "thalweg/callbacks.hpp"
#include "thalweg/options.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

/// Solves of smooth problems, which their caller sees as one solve of the stated problem.
class SolveSeries {
 public:
  using SolveSmooth =
      std::function<Result(const Problem&, const WarmStart*, const Callbacks&, int iterations_so_far)>;

  SolveSeries(const ProblemData& stated, const Options& options, const Callbacks& callbacks,
              SolveSmooth solve)
      : stated_(stated),
        options_(options),
        callbacks_(callbacks),
        log_(callbacks.log),
        solve_(std::move(solve)) {}

  const Options& options() const { return options_; }
  const Log& log() const { return log_; }

  Result solve(const Problem& smooth, const WarmStart* start);
  /// Gives the result the counts, the times and the warnings of all the solves.
  void charge_to(Result& result) const;

 private:
  const ProblemData& stated_;
  const Options& options_;
  const Callbacks& callbacks_;
  Log log_;
  SolveSmooth solve_;
  Result total_;
  bool begun_ = false;
};

/// The start of a problem whose first variables and constraints are those of the point.
WarmStart extend(WarmStart point, const ProblemData& larger);

/// Cuts a result of such a problem down to the smaller one, and gives it that one's objective and
/// constraints.
void restate(const Problem& smaller, Result& result);

}  // namespace thalweg

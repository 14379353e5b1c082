#pragma once

#include <vector>

#include "algorithms/steps/step_report.hpp"
#include "core/problem.hpp"

namespace thalweg::bench {

/// An iterate as the papers' tables show it.
struct TraceRow {
  std::vector<double> v;         ///< x, and then the slacks
  std::vector<double> residual;  ///< of each constraint
  double mu, penalty;
  double barrier_function;
  double error, barrier_error;  ///< of the optimality conditions, in the ∞-norm: with μ = 0, and with this μ
  double infeasibility;         ///< in the ∞-norm
  StepKind kind;                ///< of the step that led here
};

struct TraceEnd {
  /// Positive to solve only the barrier problem with this μ. The options must start μ there too.
  double fixed_mu = 0;
  double error = 0;  ///< of that problem, or else of the whole one, at which to stop
  int iterations = 50;
};

/// Runs a method on the unscaled problem with none of the solver's own tests for the end, and returns the
/// start and every iterate. It also ends where the method does.
std::vector<TraceRow> trace_method(const Problem& problem, Options options, const TraceEnd& end);

}  // namespace thalweg::bench

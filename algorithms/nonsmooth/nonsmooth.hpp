#pragma once

#include "algorithms/nonsmooth/solve_series.hpp"

namespace thalweg {

/// Solves any problem. Kinks in a convex position and complements are left to smooth problems.
Result solve_through_smooth_problems(const Problem& problem, const WarmStart* start, const Options& options,
                                     const Callbacks& callbacks, const SolveSeries::SolveSmooth& solve);

/// For a problem that has complements.
Result solve_with_complements(const Problem& problem, const WarmStart* start, SolveSeries& series);

}  // namespace thalweg

#pragma once

#include <functional>

#include "core/log.hpp"
#include "core/options.hpp"
#include "core/problem.hpp"
#include "core/result.hpp"

namespace thalweg {

/// The state of a solve after an iteration, in the model's own units.
struct Progress {
  int iteration;
  double objective, violation, stationarity;
};

struct Callbacks {
  Log::Sink log;
  /// Returning false ends the solve as `interrupted`.
  std::function<bool(const Progress&)> on_iteration;
};

/// Throws an Error for an option out of range, a NaN among the bounds or the start, or a device or linear
/// solver that is not available. Every other outcome is a status.
Result solve(const Problem& problem, const Options& options = {}, const Callbacks& callbacks = {});

/// The same on the caller's back end. Options::device is ignored.
Result solve(Backend& backend, const Problem& problem, const Options& options = {},
             const Callbacks& callbacks = {});

}  // namespace thalweg

#pragma once

#include <functional>
#include <memory>

#include "core/log.hpp"
#include "core/options.hpp"
#include "core/problem.hpp"
#include "core/result.hpp"

namespace thalweg {

struct KktAnalysis;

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

/// A point to resume from, as in a Result. The multipliers of the bounds follow from these.
struct WarmStart {
  std::vector<double> x, y;
};

/// Solves one problem after another. It keeps its device, and it repeats the symbolic analysis only when the
/// sparsity changes, or the set of fixed variables or of equalities. One thread at a time may use it.
class Solver {
 public:
  /// Throws an Error for an option out of range.
  explicit Solver(Options options = {});
  /// On the caller's back end, which must outlive this. Options::device is ignored.
  explicit Solver(Backend& backend, Options options = {});

  Solver(const Solver&) = delete;
  Solver& operator=(const Solver&) = delete;

  /// Throws an Error for a NaN among the bounds or the start, or a device or linear solver that is not
  /// available. Every other outcome is a status.
  Result solve(const Problem& problem, const Callbacks& callbacks = {});
  /// Also throws an Error if the warm start has the wrong size or is not finite.
  Result resume(const Problem& problem, const WarmStart& start, const Callbacks& callbacks = {});

 private:
  Result run(const Problem& problem, const WarmStart* start, const Callbacks& callbacks);

  Options options_;
  std::shared_ptr<Backend> own_backend_;
  Backend* backend_ = nullptr;
  std::string choice_reason_;
  std::shared_ptr<KktAnalysis> analysis_;  ///< in the back end's memory, so declared after it
};

/// One solve with a Solver of its own.
Result solve(const Problem& problem, const Options& options = {}, const Callbacks& callbacks = {});
Result solve(Backend& backend, const Problem& problem, const Options& options = {},
             const Callbacks& callbacks = {});

}  // namespace thalweg

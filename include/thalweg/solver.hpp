#pragma once

#include <memory>
#include <span>
#include <vector>

#include "thalweg/callback_model.hpp"
#include "thalweg/callbacks.hpp"
#include "thalweg/model.hpp"
#include "thalweg/options.hpp"
#include "thalweg/result.hpp"
#include "thalweg/scenario.hpp"

namespace thalweg {

/// Solves one model after another. It keeps its device, and it repeats the symbolic analysis only when the
/// sparsity changes, or the set of fixed variables, of equalities or of rows that the presolve removes. One
/// thread at a time may use it.
class THALWEG_API Solver {
 public:
  /// Throws an Error for an option out of range.
  explicit Solver(Options options = {});
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  /// Throws an Error for an incomplete model, a NaN among the bounds or the start, or a device or linear
  /// solver that is not available. Every other outcome is a status.
  Result solve(const Model& model, const Callbacks& callbacks = {});
  Result solve(const CallbackModel& model, const Callbacks& callbacks = {});

  /// Also throws an Error if the warm start has the wrong size or is not finite.
  Result resume(const Model& model, const WarmStart& start, const Callbacks& callbacks = {});
  Result resume(const CallbackModel& model, const WarmStart& start, const Callbacks& callbacks = {});

  /// Solves the model once for each scenario, and leaves it unchanged. Up to Options::threads run side by
  /// side, each on one thread, and on a CUDA device in its own stream. They share one analysis for each
  /// structure, and no result depends on the other scenarios. The time limit is for each. An Error names its
  /// scenario.
  std::vector<Result> solve_batch(const Model& model, std::span<const Scenario> scenarios);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// One solve with a Solver of its own.
THALWEG_API Result solve(const Model& model, const Options& options = {}, const Callbacks& callbacks = {});
THALWEG_API Result solve(const CallbackModel& model, const Options& options = {},
                         const Callbacks& callbacks = {});

/// Such as "0.1.0".
THALWEG_API const char* version();

}  // namespace thalweg

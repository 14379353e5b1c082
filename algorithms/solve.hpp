#pragma once

#include <memory>

#include "core/options.hpp"
#include "core/problem.hpp"
#include "thalweg/callbacks.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

class Ranks;
struct KktAnalysis;

/// What Solver does, for any Problem: see thalweg/solver.hpp.
class Engine {
 public:
  /// With `ranks`, this is rank 0 of Ranks::lead.
  explicit Engine(Options options = {}, Ranks* ranks = nullptr);
  /// On the caller's back end, which must outlive this. Options::device is ignored.
  explicit Engine(Backend& backend, Options options = {}, Ranks* ranks = nullptr);

  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// From the warm start, if there is one.
  Result run(const Problem& problem, const WarmStart* start, const Callbacks& callbacks);

  Result solve(const Problem& problem, const Callbacks& callbacks = {}) {
    return run(problem, nullptr, callbacks);
  }
  Result resume(const Problem& problem, const WarmStart& start, const Callbacks& callbacks = {}) {
    return run(problem, &start, callbacks);
  }

  /// Null before the first solve.
  KktAnalysis* analysis() { return analysis_.get(); }

 private:
  Options options_;
  Ranks* ranks_;
  std::shared_ptr<Backend> own_backend_;
  Backend* backend_ = nullptr;
  std::string choice_reason_;
  std::shared_ptr<KktAnalysis> analysis_;  ///< in the back end's memory, so declared after it
};

/// Completes the result of a solve that has no iterate to show, with the model's start.
Result result_before_iterating(const ProblemData& data, Status status, std::string message,
                               Result result = {});

/// One solve with an Engine of its own.
Result solve(const Problem& problem, const Options& options = {}, const Callbacks& callbacks = {});
Result solve(Backend& backend, const Problem& problem, const Options& options = {},
             const Callbacks& callbacks = {});

}  // namespace thalweg

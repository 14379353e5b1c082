#pragma once

#include <memory>

#include "core/problem.hpp"
#include "core/solve_context.hpp"
#include "thalweg/callbacks.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

struct BackendChoice;

/// What Solver does, for any Problem: see thalweg/solver.hpp.
class Engine {
 public:
  /// With `ranks`, this is rank 0 of Ranks::lead.
  explicit Engine(Options options = {}, Ranks* ranks = nullptr);
  /// On the caller's back end, which must outlive this. Options::device is ignored.
  explicit Engine(Backend& backend, Options options = {}, Ranks* ranks = nullptr);
  /// As if `auto` had made this choice.
  Engine(BackendChoice choice, Options options);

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
  KktAnalysis* analysis() { return home_.analysis.get(); }

  /// For a batch. `sharing` must outlive this.
  void share(Sharing& sharing) { sharing_ = &sharing; }
  /// Drops what earlier solves have learnt of the pivots, so that the next result does not depend on them.
  void forget_history();

 private:
  struct Place {
    std::shared_ptr<Backend> owned;
    Backend* backend = nullptr;
    std::string reason;
    std::shared_ptr<KktAnalysis> analysis;  ///< in the back end's memory, so declared after it
  };
  struct Request {
    const Problem& problem;
    const WarmStart* start;
    const Callbacks& callbacks;
    Stopwatch clock;
    std::vector<std::string> warnings;  ///< so far
    int iterations = 0;                 ///< of earlier solves in a series
  };

  void take(BackendChoice choice);
  Result run_smooth(const Request& request);
  Result run_at(Place& place, Options options, const Request& request, Sharing* sharing);
  Place& second_opinion();
  Options options_for_cpu() const;
  Result confirm_solution(const Request& request, Result on_gpu);
  Result confirm_verdict(const Request& request, const Result& on_gpu);

  Options options_;
  Ranks* ranks_;
  Sharing* sharing_ = nullptr;
  Place home_, second_opinion_;
  bool guarded_ = false;  ///< `auto` has chosen a GPU
};

/// Throws an Error for scales or a warm start that no solve could use.
void check_request(const ProblemData& data, const WarmStart* start);

/// Puts one solve together on the context's back end, and fills in the context's result.
void iterate_to_the_end(const SolveContext& context, const Problem& problem, const WarmStart* warm_start,
                        const Callbacks& callbacks);

/// Completes the result of a solve that has no iterate to show, with the model's start.
Result result_before_iterating(const ProblemData& data, Status status, std::string message,
                               Result result = {});

/// One solve with an Engine of its own.
Result solve(const Problem& problem, const Options& options = {}, const Callbacks& callbacks = {});
Result solve(Backend& backend, const Problem& problem, const Options& options = {},
             const Callbacks& callbacks = {});

}  // namespace thalweg

#pragma once

#include <deque>
#include <span>

#include "algorithms/solve.hpp"
#include "linear_solvers/ldl/shared_plans.hpp"
#include "thalweg/scenario.hpp"

namespace thalweg {

/// What Solver::solve_batch does. Each worker is a thread with a copy of the model and a back end of its own,
/// which on a CUDA device means a stream. They share the symbolic analysis, and are kept for the next batch.
class BatchSolver {
 public:
  explicit BatchSolver(Options options);

  std::vector<Result> solve(const Model& model, std::span<const Scenario> scenarios);

 private:
  struct Worker {
    Worker(SharedPlans& plans, const Options& options) : sharing{plans}, engine(options) {
      engine.share(sharing);
    }

    Sharing sharing;
    Engine engine;
  };

  Options options_;
  int most_workers_;
  SharedPlans plans_;
  std::deque<Worker> workers_;
};

}  // namespace thalweg

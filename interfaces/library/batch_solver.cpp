#include "interfaces/library/batch_solver.hpp"

#include <fmt/core.h>

#include <atomic>
#include <future>

#include "core/errors.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/modelling/model_access.hpp"

namespace thalweg {
namespace {

void apply(const Scenario& scenario, Model& model) {
  for (const auto& [parameter, value] : scenario.values) model.set_value(parameter, value);
  for (const auto& [variable, start] : scenario.starts) model.set_start(variable, start);
  for (const auto& [variable, lower, upper] : scenario.bounds) model.set_bounds(variable, lower, upper);
  for (const auto& [row, lower, upper] : scenario.constraint_bounds)
    model.set_constraint_bounds(row, lower, upper);
}

}  // namespace

// A caller's stream, and Kokkos's execution space, each take one solve at a time.
BatchSolver::BatchSolver(Options options)
    : options_(std::move(options)),
      most_workers_(options_.device == "kokkos" || options_.cuda_stream != nullptr
                        ? 1
                        : resolve_threads(options_.threads)) {
  if (options_.communicator)
    throw Error("a batch cannot be shared between ranks: give each rank its own scenarios");
  options_.threads = 1;
}

std::vector<Result> BatchSolver::solve(const Model& model, std::span<const Scenario> scenarios) {
  std::vector<Result> results(scenarios.size());
  std::atomic<std::size_t> next = 0;
  const auto work = [&](Engine* engine) {
    Model own = ModelAccess::copy(model);
    for (std::size_t k = next++; k < scenarios.size(); k = next++) {
      const Scenario& scenario = scenarios[k];
      try {
        ModelAccess::restore_numbers(own, model);
        apply(scenario, own);
        engine->forget_history();
        results[k] =
            engine->run(ModelAccess::problem(own), scenario.warm_start ? &*scenario.warm_start : nullptr, {});
      } catch (const Error& error) {
        next = scenarios.size();
        throw Error(fmt::format("scenario {}: {}", k, error.what()));
      }
    }
  };
  const std::size_t count = std::min<std::size_t>(most_workers_, scenarios.size());
  while (workers_.size() < count) workers_.emplace_back(plans_, options_);
  std::vector<std::future<void>> others;
  for (std::size_t k = 1; k < count; ++k)
    others.push_back(std::async(std::launch::async, work, &workers_[k].engine));
  if (count > 0) work(&workers_[0].engine);
  for (std::future<void>& other : others) other.get();
  return results;
}

}  // namespace thalweg

#include "algorithms/device_choice.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/cost_model.hpp"
#include "linear_solvers/kkt/kkt_system.hpp"
#include "linear_solvers/ldl/ordering.hpp"

namespace thalweg {
namespace {

// A typical iteration, as `strict` counts it.
constexpr double factorizations = 1.3, solves = 4;
constexpr Activity of_any_size{.launches = 130, .synchronisations = 8, .submissions = 30};
constexpr double bytes_per_row = 4000, bytes_per_entry = 300, bytes_per_factor_entry = 150;

// Seconds of a core for all but the factorization and the solves.
constexpr double per_row = 100e-9, per_entry = 15e-9;

/// Assumed seconds to load the libraries and to start CUDA.
constexpr double start_of_cuda = 0.5;
/// Seconds of the host for each row, to order for a shallow tree and to plan the tasks.
constexpr double planning_per_row = 2e-6;

}  // namespace

Forecast forecast_iteration(const DerivativeStructure& structure, int threads) {
  const Sparsity graph = KktSystem::graph_of(structure);
  const EliminationTree tree = tree_by_minimum_degree(graph);
  const double rows = graph.rows(), entries = graph.entries() / 2.0;

  // A dissection has a few tasks in a row for each halving of the graph, and for each tile of its largest
  // fronts.
  const double tallest = rows > 0 ? std::ranges::max(tree.below) : 0;
  const double levels =
      std::min(1 + height_of(tree) / 8.0, 1.5 * std::log2(1 + rows) + 8 * tallest / team_lanes);
  Activity work = of_any_size;
  work.rounds = std::llround(levels * (factorizations + solves));
  work.device_bytes =
      bytes_per_row * rows + bytes_per_entry * entries + bytes_per_factor_entry * tree.entries;
  work.operations = factorizations * tree.operations + 4 * solves * tree.entries;

  const double on_a_core =
      per_row * rows + per_entry * entries + 1e-9 * factorizations * predicted_time_on_a_core(tree);
  // Much of it is bound by memory.
  const double speed_up = std::sqrt(resolve_threads(threads));
  // The CPU confirms the answer, for the price of about three iterations.
  return {on_a_core / speed_up, predicted_gpu_seconds(work),
          start_of_cuda + planning_per_row * rows + 3 * on_a_core / speed_up};
}

BackendChoice choose_backend(const DerivativeStructure& structure, int threads,
                             const std::function<std::unique_ptr<Backend>()>& make_gpu) {
  const Forecast forecast = forecast_iteration(structure, threads);
  std::string reason = fmt::format(
      "an iteration is predicted to take {:.2g} ms on the CPU, and {:.2g} ms on an A100 that takes {:.2g} s "
      "to start",
      1e3 * forecast.cpu, 1e3 * forecast.gpu, forecast.gpu_start);
  try {
    if (forecast.favours_gpu()) return {make_gpu(), reason, true};
  } catch (const Error& error) {
    reason = error.what();
  }
  return {make_cpu_backend(threads), reason};
}

}  // namespace thalweg

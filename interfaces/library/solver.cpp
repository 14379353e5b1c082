#include "thalweg/solver.hpp"

#include <optional>

#include "algorithms/solve.hpp"
#include "algorithms/verdicts/derivative_check.hpp"
#include "interfaces/library/batch_solver.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/mumps/ranks.hpp"
#include "problems/callbacks/callback_problem.hpp"
#include "problems/modelling/model_access.hpp"

namespace thalweg {
namespace {

std::string_view device_with(Memory memory) { return memory == Memory::cuda ? "cuda" : "kokkos"; }
bool is_home_of(Memory memory, std::string_view device) { return device.starts_with(device_with(memory)); }

/// Null for the host.
std::unique_ptr<Backend> make_backend_with(Memory memory, Options options) {
  if (memory == Memory::host) return nullptr;
  // The callbacks could not know a stream of our own. This is cudaStreamLegacy.
  void* const legacy_stream = reinterpret_cast<void*>(1);  // NOLINT(performance-no-int-to-ptr)
  if (options.cuda_stream == nullptr) options.cuda_stream = legacy_stream;
  return make_backend(is_home_of(memory, options.device) ? options.device : device_with(memory), options);
}

void share_result(Ranks& ranks, Result& result) {
  const auto scalars = [&](auto&... each) { (ranks.broadcast(&each, sizeof(each)), ...); };
  scalars(result.status, result.objective, result.violation, result.stationarity, result.iterations,
          result.seconds, result.counts, result.setup, result.iterating, result.gap);
  for (std::string* text : {&result.message, &result.device, &result.linear_solver}) ranks.share(*text);
  for (std::vector<double>* values :
       {&result.x, &result.y, &result.z, &result.c, &result.conflict.y, &result.conflict.z, &result.ray})
    ranks.share(*values);
  std::size_t warnings = result.warnings.size();
  scalars(warnings);
  result.warnings.resize(warnings);
  for (std::string& warning : result.warnings) ranks.share(warning);
}

}  // namespace

struct Solver::State {
  Result run(const Model& model, const WarmStart* start, const Callbacks& callbacks) {
    return on_all_ranks([&] { return engine().run(ModelAccess::problem(model), start, callbacks); });
  }

  Result run(const CallbackModel& model, const WarmStart* start, const Callbacks& callbacks) {
    return on_all_ranks([&] {
      if (model.memory != memory) {
        std::unique_ptr<Backend> next = make_backend_with(model.memory, options);
        kept_engine.reset();
        home = std::move(next);
        memory = model.memory;
      }
      return engine().run(CallbackProblem(model, home.get()), start, callbacks);
    });
  }

  /// Unless the options say otherwise, the solve goes where the callbacks' arrays are.
  Engine& engine() {
    if (kept_engine) return *kept_engine;
    if (home && (options.device == "auto" || is_home_of(memory, options.device)))
      return kept_engine.emplace(*home, options, ranks);
    return kept_engine.emplace(options, ranks);
  }

  /// A distributed analysis is not kept, so that nothing collective is left for the destructor to do.
  Result on_all_ranks(const std::function<Result()>& solve_here) {
    if (!options.communicator) return solve_here();
    const std::unique_ptr<Ranks> joined = join_ranks(*options.communicator);
    joined->together([&] { validate(options); });
    ranks = joined.get();
    Result result;
    joined->lead([&] {
      try {
        result = solve_here();
      } catch (...) {
        kept_engine.reset();
        throw;
      }
      kept_engine.reset();
    });
    share_result(*joined, result);
    return result;
  }

  Options options;
  Memory memory = Memory::host;
  std::unique_ptr<Backend> home;  ///< of callbacks that are not on the host
  Ranks* ranks = nullptr;         ///< during a solve
  std::optional<Engine> kept_engine;
  std::optional<BatchSolver> batch;
};

Solver::Solver(Options options) : state_(std::make_unique<State>()) {
  // Throwing here on one rank would leave the others waiting for it.
  if (!options.communicator) validate(options);
  state_->options = std::move(options);
}

Solver::Solver(Solver&& other) noexcept = default;
Solver& Solver::operator=(Solver&& other) noexcept = default;
Solver::~Solver() = default;

Result Solver::solve(const Model& model, const Callbacks& callbacks) {
  return state_->run(model, nullptr, callbacks);
}
Result Solver::solve(const CallbackModel& model, const Callbacks& callbacks) {
  return state_->run(model, nullptr, callbacks);
}
Result Solver::resume(const Model& model, const WarmStart& start, const Callbacks& callbacks) {
  return state_->run(model, &start, callbacks);
}
Result Solver::resume(const CallbackModel& model, const WarmStart& start, const Callbacks& callbacks) {
  return state_->run(model, &start, callbacks);
}

std::vector<Result> Solver::solve_batch(const Model& model, std::span<const Scenario> scenarios) {
  return (state_->batch ? *state_->batch : state_->batch.emplace(state_->options)).solve(model, scenarios);
}

Result solve(const Model& model, const Options& options, const Callbacks& callbacks) {
  return Solver(options).solve(model, callbacks);
}
Result solve(const CallbackModel& model, const Options& options, const Callbacks& callbacks) {
  return Solver(options).solve(model, callbacks);
}

std::vector<WrongDerivative> check_derivatives(const CallbackModel& model, double tolerance,
                                               const Options& options) {
  const std::unique_ptr<Backend> home = make_backend_with(model.memory, options);
  return find_wrong_derivatives(CallbackProblem(model, home.get()), tolerance);
}

const char* version() { return THALWEG_VERSION; }

}  // namespace thalweg

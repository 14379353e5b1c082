// Where a solve runs, and what protects it on a GPU that `auto` has chosen.

#include "algorithms/device_choice.hpp"
#include "algorithms/solve.hpp"
#include "core/errors.hpp"
#include "kernels/backend/backends.hpp"
#include "linear_solvers/kkt/refined_solver.hpp"

namespace thalweg {
namespace {

BackendChoice choose_by_options(const Problem& problem, const Options& options) {
  // The choice of a GPU's own factorization is a choice of the GPU.
  if (options.device != "auto" || options.linear_solver == "cudss")
    return {make_backend(options.device != "auto" ? options.device : "cuda", options)};
  if (options.linear_solver == "ldl" || options.linear_solver == "mumps")
    return {make_cpu_backend(options.threads), options.linear_solver + " factorizes on the CPU"};
  // A forecast costs an ordering, so it is made only where it could matter.
  if (!has_cuda_module())
    return {make_cpu_backend(options.threads), "this build of thalweg has no CUDA support"};
  if (!has_nvidia_driver()) return {make_cpu_backend(options.threads), "no NVIDIA driver is installed"};
  return choose_backend(problem.structure(), options.threads, [&] { return make_backend("cuda", options); });
}

void warn(Result& result, const Callbacks& callbacks, std::string warning) {
  Log(callbacks.log).line("Warning: {}.", warning);
  result.warnings.push_back(std::move(warning));
}

/// Whether the status says anything about the problem.
bool is_verdict(Status status) {
  return status != Status::iteration_limit && status != Status::time_limit && status != Status::interrupted;
}

}  // namespace

Engine::Engine(Options options, Ranks* ranks) : options_(std::move(options)), ranks_(ranks) {
  validate(options_);
  if (ranks == nullptr) return;
  if (options_.linear_solver != "auto" && options_.linear_solver != "mumps")
    throw Error(fmt::format("the linear solver {} cannot be shared between ranks: only mumps can",
                            options_.linear_solver));
  options_.linear_solver = "mumps";
}

Engine::Engine(Backend& backend, Options options, Ranks* ranks) : Engine(std::move(options), ranks) {
  home_.backend = &backend;
}

Engine::Engine(BackendChoice choice, Options options) : Engine(std::move(options)) {
  take(std::move(choice));
}

void Engine::take(BackendChoice choice) {
  home_.analysis.reset();
  home_.owned = std::move(choice.backend);
  home_.backend = home_.owned.get();
  home_.reason = std::move(choice.reason);
  guarded_ = choice.is_gpu;
}

void Engine::forget_history() {
  for (Place* place : {&home_, &second_opinion_}) {
    if (place->analysis && place->analysis->has_history) place->analysis.reset();
  }
}

Result Engine::run(const Problem& problem, const WarmStart* start, const Callbacks& callbacks) {
  const Request request{problem, start, callbacks, {}};
  check_request(problem.data(), start);
  if (home_.backend == nullptr) take(choose_by_options(problem, options_));
  if (!guarded_) return run_at(home_, options_, request, sharing_);

  Result result;
  try {
    result = run_at(home_, options_, request, sharing_);
  } catch (const DeviceFault& fault) {
    warn(result, callbacks, fmt::format("{}. The solve starts again on the CPU", fault.what()));
    take({make_cpu_backend(options_.threads), "the GPU has failed"});
    return run_at(home_, options_, {problem, start, callbacks, request.clock, std::move(result.warnings)},
                  nullptr);
  }
  return is_verdict(result.status) ? confirm(request, std::move(result)) : result;
}

/// A solution is put to the solved test on the CPU, and taken on from there if it fails. Any other verdict
/// rests on the whole path, so the CPU repeats the solve.
Result Engine::confirm(const Request& request, Result on_gpu) {
  if (second_opinion_.backend == nullptr) {
    second_opinion_.owned = make_cpu_backend(options_.threads);
    second_opinion_.backend = second_opinion_.owned.get();
    second_opinion_.reason = "to confirm the GPU's verdict";
  }
  Options options = options_;
  if (options.linear_solver == "cusolver") options.linear_solver = "auto";
  const auto is_finite = [](const std::vector<double>& values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
  };
  const WarmStart point{on_gpu.x, on_gpu.y, on_gpu.z};
  const bool solved =
      is_solved(on_gpu.status) && is_finite(point.x) && is_finite(point.y) && is_finite(point.z);
  if (solved) {
    Options test_only = options;
    test_only.max_iter = 0;
    test_only.time_limit = infinity;
    if (on_gpu.status == Status::acceptable) test_only.tol = std::max(options.tol, options.acceptable_tol);
    const Result test = run_at(second_opinion_, test_only, {request.problem, &point, {}, {}}, nullptr);
    const double tolerance =
        std::max(options.tol, options.acceptable_tol) * std::max(1.0, std::abs(test.objective));
    if (is_solved(test.status) && std::abs(test.objective - on_gpu.objective) <= tolerance) {
      Log(request.callbacks.log).line("The solved test on the CPU confirms the answer.");
      on_gpu.seconds.solve = request.clock.seconds();
      return on_gpu;
    }
    warn(on_gpu, request.callbacks,
         "the GPU's answer fails the solved test on the CPU, which goes on from it");
  }
  Result on_cpu = run_at(second_opinion_, options,
                         {request.problem, solved ? &point : request.start, request.callbacks, request.clock,
                          std::move(on_gpu.warnings)},
                         nullptr);
  if (!solved && on_cpu.status != on_gpu.status) {
    warn(on_cpu, request.callbacks,
         fmt::format("the GPU ended {}, which the CPU does not confirm", to_string(on_gpu.status)));
  }
  return on_cpu;
}

Result Engine::run_at(Place& place, Options options, const Request& request, Sharing* sharing) {
  Backend& backend = *place.backend;
  if (!request.problem.structure().has_hessian && options.hessian == "exact") options.hessian = "lbfgs";
  Result result{.device = backend.traits().description, .warnings = request.warnings};
  result.setup = backend.activity();  // the monitor turns this into a difference
  const Timings before = backend.seconds();
  const Log log(request.callbacks.log);
  log.line("device        {}{}{}", result.device, place.reason.empty() ? "" : ": ", place.reason);
  iterate_to_the_end({backend, options, log, result, &place.analysis, request.clock, ranks_, sharing},
                     request.problem, request.start, request.callbacks);
  backend.wait();
  for (std::string& warning : backend.take_warnings()) {
    warn(result, request.callbacks, std::move(warning));
    if (place.analysis && place.analysis->fast) result.linear_solver = place.analysis->fast->description();
  }
  for (const Phase phase :
       {&Timings::evaluation, &Timings::analysis, &Timings::factorization, &Timings::linear_solves})
    result.seconds.*phase = backend.seconds().*phase - before.*phase;
  result.seconds.solve = request.clock.seconds();
  return result;
}

Result solve(const Problem& problem, const Options& options, const Callbacks& callbacks) {
  return Engine(options).solve(problem, callbacks);
}

Result solve(Backend& backend, const Problem& problem, const Options& options, const Callbacks& callbacks) {
  return Engine(backend, options).solve(problem, callbacks);
}

}  // namespace thalweg

// Where a solve runs, and what protects it on a GPU that `auto` has chosen.

#include "algorithms/combined_solves.hpp"
#include "algorithms/device_choice.hpp"
#include "algorithms/nonsmooth/nonsmooth.hpp"
#include "algorithms/solve.hpp"
#include "algorithms/verdicts/point_evaluation.hpp"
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

bool is_finite(const std::vector<double>& values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

/// Whether the objective, the constraints and the Lagrangian's gradient are what the result says, beyond
/// rounding.
bool has_right_values(Backend& backend, const Problem& problem, const Result& result) {
  constexpr double tolerance = 1e-6;
  const ProblemData& data = problem.data();
  const PointEvaluation at = evaluate_at(backend, problem, result.x, result.y, result.x);
  const auto agree = [](double a, double b, double size) {
    return std::abs(a - b) <= tolerance * std::max(1.0, size);
  };
  // A gradient that vanishes by cancellation is as uncertain as its terms, for which H x stands in.
  double terms = 0;
  for (const std::vector<double>* values : {&at.gradient, &result.z, &at.hessian_times_v}) {
    for (const double value : *values) terms = std::max(terms, std::isfinite(value) ? std::abs(value) : 0);
  }
  bool right = agree(at.objective, result.objective, std::abs(at.objective));
  for (Index i = 0; i < data.constraints(); ++i)
    right = right && agree(at.constraints[i], result.c[i], std::abs(result.c[i]));
  for (Index j = 0; j < data.variables(); ++j) {
    right = right && (data.x_lower[j] == data.x_upper[j] ||
                      agree(at.gradient[j] + at.jacobian_transpose_y[j], -result.z[j], terms));
  }
  return right;
}

/// For a solve that the CPU has finished. The activity stays the GPU's.
void add_earlier_work(const Result& earlier, Result& result) {
  add_work(earlier, result);
  result.device = earlier.device + ", then " + result.device;
  result.linear_solver = earlier.linear_solver;
  result.setup = earlier.setup;
  result.iterating = earlier.iterating;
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
  const Stopwatch clock;
  check_request(problem.data(), start);
  const auto solve = [&](const Problem& smooth, const WarmStart* from, const Callbacks& calls,
                         int iterations) { return run_smooth({smooth, from, calls, clock, {}, iterations}); };
  return solve_through_smooth_problems(problem, start, options_, callbacks, solve);
}

Result Engine::run_smooth(const Request& request) {
  const Problem& problem = request.problem;
  const Callbacks& callbacks = request.callbacks;
  if (home_.backend == nullptr) take(choose_by_options(problem, options_));
  if (!guarded_) return run_at(home_, options_, request, sharing_);

  Result result;
  try {
    result = run_at(home_, options_, request, sharing_);
  } catch (const DeviceFault& fault) {
    warn(result, callbacks, fmt::format("{}. The solve starts again on the CPU", fault.what()));
    take({make_cpu_backend(options_.threads), "the GPU has failed"});
    options_ = options_for_cpu();
    return run_at(
        home_, options_,
        {problem, request.start, callbacks, request.clock, std::move(result.warnings), request.iterations},
        nullptr);
  }
  if (is_solved(result.status) && is_finite(result.x) && is_finite(result.y) && is_finite(result.z))
    return confirm_solution(request, std::move(result));
  return is_verdict(result.status) ? confirm_verdict(request, result) : result;
}

Engine::Place& Engine::second_opinion() {
  if (second_opinion_.backend == nullptr) {
    second_opinion_.owned = make_cpu_backend(options_.threads);
    second_opinion_.backend = second_opinion_.owned.get();
    second_opinion_.reason = "to confirm the GPU's verdict";
  }
  return second_opinion_;
}

Options Engine::options_for_cpu() const {
  Options options = options_;
  options.linear_solver = "auto";
  return options;
}

/// The test depends a little on the path to a point, so a right answer may miss it narrowly. Then the CPU
/// takes the last steps, and only wrong values earn a warning.
Result Engine::confirm_solution(const Request& request, Result on_gpu) {
  Place& cpu = second_opinion();
  const WarmStart point{on_gpu.x, on_gpu.y, on_gpu.z};
  Options options = options_for_cpu();
  if (on_gpu.status == Status::acceptable) options.tol = std::max(options.tol, options.acceptable_tol);
  if (has_right_values(*cpu.backend, request.problem, on_gpu)) {
    Options test_only = options;
    test_only.max_iter = 0;
    test_only.time_limit = infinity;
    if (is_solved(run_at(cpu, test_only, {request.problem, &point, {}, {}}, nullptr).status)) {
      Log(request.callbacks.log).line("The solved test on the CPU confirms the answer.");
      on_gpu.seconds.solve = request.clock.seconds();
      return on_gpu;
    }
  } else {
    warn(on_gpu, request.callbacks, "the CPU finds other values at the GPU's answer, and goes on from there");
  }

  options = options_for_cpu();
  options.max_iter -= on_gpu.iterations;
  const Callbacks onwards = counting_on(request.callbacks, on_gpu.iterations);
  Result result =
      run_at(cpu, options,
             {request.problem, &point, onwards, request.clock, on_gpu.warnings, request.iterations}, nullptr);
  add_earlier_work(on_gpu, result);
  return result;
}

/// Any other verdict rests on the whole path, so the CPU repeats the solve.
Result Engine::confirm_verdict(const Request& request, const Result& on_gpu) {
  Result result = run_at(
      second_opinion(), options_for_cpu(),
      {request.problem, request.start, request.callbacks, request.clock, on_gpu.warnings, request.iterations},
      nullptr);
  if (result.status != on_gpu.status)
    warn(result, request.callbacks,
         fmt::format("the GPU ended {}, which the CPU does not confirm", to_string(on_gpu.status)));
  return result;
}

Result Engine::run_at(Place& place, Options options, const Request& request, Sharing* sharing) {
  Backend& backend = *place.backend;
  options.max_iter -= request.iterations;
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
  for (const Phase phase : phases) result.seconds.*phase = backend.seconds().*phase - before.*phase;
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

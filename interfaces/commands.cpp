#include "interfaces/commands.hpp"

#include <algorithm>

#include "algorithms/solve.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/log.hpp"
#include "core/stopwatch.hpp"
#include "interfaces/answers.hpp"
#include "interfaces/solve_watch.hpp"
#include "interfaces/streams.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/cost_model.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "thalweg/solver.hpp"

namespace thalweg {
namespace {

struct LoadedModel {
  PatternProblem problem;
  std::shared_ptr<const matpower::Study> study;
};

LoadedModel load(const Invocation& invocation) {
  const bool piped = is_standard_stream(invocation.model);
  if (piped && (is_standard_stream(invocation.warm_start) || is_standard_stream(invocation.point)))
    throw Error("the standard input can carry the model or a point, but not both");
  const std::filesystem::path path = piped ? standard_input_name : locate_model(invocation.model);
  return blaming(path, [&] {
    ModelFile file = piped ? parse_model(read_standard_input(), path, invocation.reading)
                           : read_model_file(path, invocation.reading);
    if (!invocation.solved_case.empty() && !file.study) throw Error("--solved-case needs a MATPOWER case");
    return LoadedModel{PatternProblem(std::move(file.model)), std::move(file.study)};
  });
}

void log_summary(const Log& log, const Result& result, double read_seconds) {
  const Timings& seconds = result.seconds;
  const Counts& counts = result.counts;
  const auto part = [&](std::string_view name, double time, const std::string& count) {
    log.line("  {:<15}{:9.4f} s {:3.0f}%{}", name, time, 100 * time / seconds.solve, count);
  };
  log.line("");
  log.line("status        {}{}{}", to_string(result.status), result.message.empty() ? "" : ": ",
           result.message);
  log.line("objective     {:.12g}", result.objective);
  log.line("violation     {:.2e}", result.violation);
  log.line("stationarity  {:.2e}", result.stationarity);
  if (!std::isnan(result.gap)) log.line("gap           {:.2e}", result.gap);
  log.line("iterations    {}", result.iterations);
  if (result.linear_solver.starts_with("mumps")) log.line("factorized by {}", result.linear_solver);
  log.line("");
  log.line("{:<17}{:9.4f} s", "read", read_seconds);
  log.line("{:<17}{:9.4f} s", "solve", seconds.solve);
  part("evaluation", seconds.evaluation, fmt::format("   {} points", counts.function_evaluations));
  part("analysis", seconds.analysis, "");
  part(
      "factorization", seconds.factorization,
      fmt::format("   {} matrices, {} with pivoting", counts.factorizations, counts.fallback_factorizations));
  part("linear solves", seconds.linear_solves, fmt::format("   {} solves", counts.triangular_solves));
  part("the rest",
       seconds.solve - seconds.evaluation - seconds.analysis - seconds.factorization - seconds.linear_solves,
       "");
  if (result.device.starts_with("cpu") || result.iterations == 0) return;
  const auto each = [&](std::int64_t total) { return static_cast<double>(total) / result.iterations; };
  log.line("");
  log.line("per iteration {:.0f} submissions, {:.0f} kernels, {:.1f} waits, {:.0f} bytes to or from the host",
           each(result.iterating.submissions), each(result.iterating.launches),
           each(result.iterating.synchronisations), each(result.iterating.bytes_transferred));
  log.line("predicted     {:.3g} ms for each on an A100, from these counts and not from a measurement",
           1e3 * predicted_gpu_seconds(result.iterating) / result.iterations);
  log.line("device memory {:.1f} MiB",
           static_cast<double>(result.setup.bytes_allocated + result.iterating.bytes_allocated) / (1 << 20));
}

/// The result of a solve that is abandoned while the model is read or analysed: the start, if that is known
/// by then.
int report_no_iteration(const Invocation& invocation, const LoadedModel* model, Status status, double seconds,
                        std::ostream& out) {
  const ProblemData unread{.name = model_stem(input_name(invocation.model)).filename()};
  const ProblemData& data = model != nullptr ? model->problem.data() : unread;
  const Result result = result_before_iterating(
      data, status,
      model != nullptr ? "the solve ended before its first iteration" : "the model had not been read yet");
  try {
    if (!invocation.quiet) fmt::print(stderr, "{}: {}\n", to_string(status), result.message);
    write_answers(invocation, {data, model != nullptr ? model->study.get() : nullptr, result, {}, seconds},
                  out);
  } catch (const std::exception& error) {
    fmt::print(stderr, "thalweg: {}\n", error.what());
    return exit_bad_input;
  }
  return exit_status(status);
}

}  // namespace

std::string flag_of(const OptionSpec& spec) {
  std::string flag = "--" + std::string(spec.name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

int run_solve(const Invocation& invocation, Ranks* ranks, std::ostream& out, std::ostream& err) {
  check_destinations(invocation);
  const Stopwatch reading;
  std::optional<LoadedModel> model;
  const LoadedModel* known = nullptr;
  const auto abandon = [&](Status status) {
    return report_no_iteration(invocation, known, status, reading.seconds(), out);
  };
  // Rank 0 may not leave the others behind.
  SolveWatch watch(invocation.options.time_limit, ranks == nullptr ? std::function(abandon) : nullptr);
  const PatternProblem& problem = model.emplace(load(invocation)).problem;
  watch.update([&] { known = &*model; });
  std::optional<WarmStart> warm_start;
  if (!invocation.warm_start.empty()) warm_start = read_warm_start(invocation.warm_start, problem.data());
  const double read_seconds = reading.seconds();
  Options options = invocation.options;
  options.time_limit = std::max(0.0, options.time_limit - read_seconds);

  Callbacks callbacks;
  std::ostream& log_stream = answers_on_standard_output(invocation) ? err : out;
  if (!invocation.quiet)
    callbacks.log = [&](std::string_view line) { log_stream << line << '\n' << std::flush; };
  History history;
  callbacks.on_iteration = [&](const Progress& now) {
    if (now.iteration == 0) {
      watch.disarm();
      history = {};  // the CPU may have taken over from a GPU
    }
    history.add(now);
    return !watch.interrupted();
  };
  const Log log(callbacks.log);
  log.line("thalweg {} solving {}", version(), problem.data().name);
  for (const std::string& note : problem.data().notes) log.line("Note: {}.", note);
  log.line("");
  const Result result = Engine(options, ranks).run(problem, warm_start ? &*warm_start : nullptr, callbacks);
  watch.disarm();
  log_summary(log, result, read_seconds);
  if (invocation.quiet) {
    for (const std::string& warning : result.warnings) fmt::print(stderr, "thalweg: warning: {}\n", warning);
  }
  write_answers(invocation, {problem.data(), model->study.get(), result, history, read_seconds}, out);
  return exit_status(result.status);
}

int run_eval(const Invocation& invocation, std::ostream& out) {
  const PatternProblem problem = load(invocation).problem;
  const ProblemData& data = problem.data();
  const PointFile point = invocation.point.empty()
                              ? PointFile{data.x_start, std::vector<double>(data.constraints()),
                                          std::vector<double>(data.variables())}
                              : read_point_file(invocation.point, data);
  out << evaluation_to_json(data, evaluate_at(*make_cpu_backend(1), problem, point.x, point.y, point.v));
  return exit_solved;
}

}  // namespace thalweg

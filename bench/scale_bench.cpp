// Solves one scalable model with one solver, and prints the time and this process's peak memory. Under
// mpirun, the ranks share thalweg's factorization.

#include <fmt/core.h>
#include <sys/resource.h>

#include "algorithms/solve.hpp"
#include "bench/ipopt_peer.hpp"
#include "bench/scalable_models.hpp"
#include "core/errors.hpp"
#include "core/text.hpp"
#include "linear_solvers/mumps/ranks.hpp"
#include "problems/modelling/model_access.hpp"

namespace thalweg::bench {
namespace {

double peak_mib() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

void measure(std::string_view name, std::string_view size, std::string_view solver, const Options& options,
             Ranks* ranks) {
  const double variables = parse_number(size).value_or(0);
  if (!(variables >= 1 && variables <= 1e9))
    throw Error(fmt::format("'{}' should be a number of variables", size));
  const Model model = scalable_model(name, static_cast<Index>(variables));
  const Problem& problem = ModelAccess::problem(model);
  const auto print = [&](const Outcome& outcome, std::string_view more) {
    fmt::print("{} {} {}: {} at {:.8g} after {} iterations, {:.3f} s, {:.4f} s each, {:.0f} MiB{}\n", name,
               problem.data().variables(), solver, outcome.status, outcome.objective, outcome.iterations,
               outcome.seconds, outcome.seconds / outcome.iterations, peak_mib(), more);
  };
  if (solver == "ipopt")
    return print(IpoptPeer(IpoptPeer::default_library(), options.threads).solve(problem, options.time_limit),
                 "");
  if (solver != "thalweg") throw Error("the solvers are thalweg and ipopt");
  const Result result = Engine(options, ranks).solve(problem);
  const Timings& seconds = result.seconds;
  print(
      outcome_of(result),
      fmt::format(
          "; analysis {:.2f} s, {} factorizations {:.2f} s, {} solves {:.2f} s, evaluation {:.2f} s; {}",
          seconds.analysis, result.counts.factorizations, seconds.factorization,
          result.counts.triangular_solves, seconds.linear_solves, seconds.evaluation, result.linear_solver));
}

void run(std::span<char*> arguments) {
  if (arguments.size() < 3)
    throw Error("usage: thalweg-bench-scale MODEL VARIABLES thalweg|ipopt [OPTION=VALUE]...");
  Options options{.threads = 1, .device = "cpu"};
  for (const std::string_view setting : arguments.subspan(3))
    options.set(setting.substr(0, setting.find('=')), setting.substr(setting.find('=') + 1));
  const std::unique_ptr<Ranks> ranks = start_mpi();
  const auto work = [&] { measure(arguments[0], arguments[1], arguments[2], options, ranks.get()); };
  if (!ranks) return work();
  ranks->lead(work);
  if (ranks->rank() > 0) fmt::print("rank {}: {:.0f} MiB\n", ranks->rank(), peak_mib());
}

}  // namespace
}  // namespace thalweg::bench

int main(int argc, char** argv) {
  try {
    thalweg::bench::run({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
  return 0;
}

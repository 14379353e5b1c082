// Solves each file with thalweg and with a peer, in turn, and reports the ratio of their times.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <optional>

#include "algorithms/solve.hpp"
#include "bench/ipopt_peer.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "kernels/backends.hpp"
#include "problems/pattern_problem.hpp"
#include "problems/read_model.hpp"

namespace thalweg::bench {
namespace {

using Json = nlohmann::ordered_json;

struct Settings {
  std::string peer, json, device = "cpu";
  std::string library =
      std::filesystem::read_symlink("/proc/self/exe").parent_path() / "peer/casadi/libipopt.so";
  std::vector<std::string> files;
  int threads = 1;
  double time_limit = 60;
};

/// A short solve is repeated, and the best time kept, so that cold caches do not decide the ratio.
template <class Run>
Outcome best_of(const Run& run) {
  constexpr int most_runs = 3;
  constexpr double enough_seconds = 0.1;
  Outcome best = run();
  for (int runs = 1; runs < most_runs && best.seconds < enough_seconds; ++runs)
    best.seconds = std::min(best.seconds, run().seconds);
  return best;
}

Outcome solve_on(const std::string& device, const Problem& problem, const Settings& settings) {
  return best_of([&] {
    const Result result =
        solve(problem, {.time_limit = settings.time_limit, .threads = settings.threads, .device = device});
    return Outcome{std::string(to_string(result.status)), is_solved(result.status), result.iterations,
                   result.objective, result.seconds.solve};
  });
}

/// Without Ipopt, the peer is thalweg on the CPU.
std::pair<Outcome, Outcome> compare(const std::string& file, const std::optional<IpoptPeer>& ipopt,
                                    const Settings& settings) {
  const PatternModel model = read_model(locate_model(file));
  const PatternProblem problem(model);
  const Outcome ours = solve_on(settings.device, problem, settings);
  if (!ipopt) return {ours, solve_on("cpu", problem, settings)};
  // Ipopt takes the Hessian as one sparse matrix.
  std::optional<PatternProblem> expanded;
  if (problem.structure().low_rank.rows() > 0) expanded.emplace(model, std::numeric_limits<Index>::max());
  return {ours, best_of([&] { return ipopt->solve(expanded ? *expanded : problem, settings.time_limit); })};
}

Json to_json(const Outcome& outcome) {
  return {{"status", outcome.status},
          {"iterations", outcome.iterations},
          {"objective", outcome.objective},
          {"seconds", outcome.seconds}};
}

void run(const Settings& settings) {
  if (!settings.json.empty()) check_writable(settings.json);
  const std::string device = make_backend(settings.device, settings.threads)->traits().description;
  std::optional<IpoptPeer> ipopt;
  if (settings.peer == "ipopt") ipopt.emplace(settings.library, settings.threads);
  const std::string description = ipopt ? ipopt->describe() : "thalweg on the CPU";
  fmt::print("thalweg on {} against {}; {} thread(s)\n\n{:<14}{:>32}{:>32}{:>10}\n", device, description,
             settings.threads, "", "thalweg", settings.peer, "speed-up");

  Json files = Json::array();
  int compared = 0, slower = 0;
  double log_sum = 0;
  for (const std::string& file : settings.files) {
    const std::string name = std::filesystem::path(file).stem();
    try {
      const auto [ours, theirs] = compare(file, ipopt, settings);
      files.push_back({{"file", file}, {"thalweg", to_json(ours)}, {settings.peer, to_json(theirs)}});
      const bool both = ours.solved && theirs.solved;
      const double ratio = theirs.seconds / ours.seconds;
      const auto cell = [](const Outcome& o) {
        return fmt::format("{:>16.15}{:5} {:8.4f} s", o.status, o.iterations, o.seconds);
      };
      fmt::print("{:<14}{}{}{:>10}\n", name, cell(ours), cell(theirs),
                 both ? fmt::format("{:.2f}", ratio) : "-");
      compared += both ? 1 : 0;
      slower += both && ratio < 1 ? 1 : 0;
      log_sum += both ? std::log(ratio) : 0;
    } catch (const Error& error) {
      files.push_back({{"file", file}, {"error", error.what()}});
      fmt::print("{:<14}{}\n", name, error.what());
    }
    static_cast<void>(std::fflush(stdout));
  }

  const double speedup = compared > 0 ? std::exp(log_sum / compared) : not_a_number;
  fmt::print("\ngeometric-mean speed-up {:.2f} over the {} of {} files that both solve; slower on {}\n",
             speedup, compared, settings.files.size(), slower);
  if (settings.json.empty()) return;
  const Json report{{"device", device},
                    {"peer", description},
                    {"threads", settings.threads},
                    {"geomean_speedup", speedup},
                    {"compared", compared},
                    {"slower", slower},
                    {"files", files}};
  write_file_atomically(settings.json, report.dump(1, ' ', false, Json::error_handler_t::replace) + '\n');
}

int parse_and_run(int argc, char** argv) {
  Settings settings;
  CLI::App app("Solves each file with thalweg and with a peer, using the same evaluator and thread count.");
  app.add_option("FILE", settings.files, "Models, or CUTEst names to look up in $MASTSIF")->required();
  app.add_option("--peer", settings.peer, "The solver to compare with")
      ->required()
      ->check(CLI::IsMember({"ipopt", "cpu"}));
  app.add_option("--device", settings.device, "Where thalweg runs")->capture_default_str();
  app.add_option("--json", settings.json, "Write the figures to this file");
  app.add_option("--threads", settings.threads, "For both solvers")
      ->check(CLI::Range(1, 1024))
      ->capture_default_str();
  app.add_option("--time-limit", settings.time_limit, "Seconds for each solve")
      ->check(CLI::PositiveNumber)
      ->capture_default_str();
  app.add_option("--library", settings.library,
                 "Ipopt 3.14's shared library; by default the one that bench/install-ipopt installs");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  run(settings);
  return 0;
}

}  // namespace
}  // namespace thalweg::bench

int main(int argc, char** argv) {
  try {
    return thalweg::bench::parse_and_run(argc, argv);
  } catch (const std::exception& error) {
    std::cerr << "thalweg-bench: " << error.what() << '\n';
    return 2;
  }
}

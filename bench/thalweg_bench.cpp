// Solves each file with thalweg and with a peer, in turn, and reports the ratio of their times.

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <cmath>
#include <cstdio>
#include <nlohmann/json.hpp>
#include <optional>

#include "algorithms/solve.hpp"
#include "bench/ipopt_peer.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/campaign/record.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "problems/read_model.hpp"

namespace thalweg::bench {
namespace {

using Json = nlohmann::ordered_json;

struct Settings {
  std::string peer_solver;
  std::string peer, json, csv, device = "cpu";
  std::string library = IpoptPeer::default_library();
  std::vector<std::string> files;
  int threads = 1, peer_threads = 0;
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

Outcome solve_on(const std::string& device, int threads, const Problem& problem, const Settings& settings) {
  return best_of([&] {
    return outcome_of(
        solve(problem, {.time_limit = settings.time_limit, .threads = threads, .device = device}));
  });
}

/// Whether our objective is worse than the peer's by more than 10⁻⁵ of its size, or of 10⁻³ if that is more.
/// Getting there sooner is then no gain.
bool is_worse(const Outcome& ours, const Outcome& theirs, bool maximise) {
  return (maximise ? -1 : 1) * (ours.objective - theirs.objective) >
         1e-5 * std::max(1e-3, std::abs(theirs.objective));
}

struct Comparison {
  Outcome ours, theirs;
  bool maximise;
};

/// Without Ipopt, the peer is thalweg on the CPU.
Comparison compare(const std::string& file, const std::optional<IpoptPeer>& ipopt, const Settings& settings) {
  const auto model = std::make_shared<PatternModel>(read_model(locate_model(file)));
  const PatternProblem problem(model);
  const Outcome ours = solve_on(settings.device, settings.threads, problem, settings);
  if (!ipopt)
    return {ours, solve_on("cpu", settings.peer_threads, problem, settings), problem.data().maximise};
  // Ipopt takes the Hessian as one sparse matrix.
  if (problem.structure().nested.quantities() > 0)
    throw Error(file + " has a nested Hessian, which Ipopt cannot take");
  std::optional<PatternProblem> expanded;
  if (problem.structure().low_rank.rows() > 0) expanded.emplace(model, std::numeric_limits<Index>::max());
  return {ours, best_of([&] { return ipopt->solve(expanded ? *expanded : problem, settings.time_limit); }),
          problem.data().maximise};
}

Json to_json(const Outcome& outcome) {
  return {{"status", outcome.status},
          {"iterations", outcome.iterations},
          {"objective", outcome.objective},
          {"seconds", outcome.seconds}};
}

void run(const Settings& settings) {
  for (const std::string& file : {settings.json, settings.csv}) {
    if (!file.empty()) check_writable(file);
  }
  const std::string device =
      make_backend(settings.device, {.threads = settings.threads})->traits().description;
  std::optional<IpoptPeer> ipopt;
  if (settings.peer == "ipopt") ipopt.emplace(settings.library, settings.peer_threads, settings.peer_solver);
  const std::string description =
      ipopt ? ipopt->describe()
            : "thalweg on " + make_cpu_backend(settings.peer_threads)->traits().description;
  fmt::print("thalweg on {} against {}\n\n{:<14}{:>32}{:>32}{:>10}\n", device, description, "", "thalweg",
             settings.peer, "speed-up");

  Json files = Json::array();
  std::vector<campaign::Record> records;
  std::vector<std::string> worse_files;
  int compared = 0, slower = 0;
  double log_sum = 0;
  for (const std::string& file : settings.files) {
    const std::string name = model_stem(file).filename();
    try {
      const auto [ours, theirs, maximise] = compare(file, ipopt, settings);
      files.push_back({{"file", file}, {"thalweg", to_json(ours)}, {settings.peer, to_json(theirs)}});
      for (const auto& [label, outcome] :
           {std::pair(std::string("thalweg"), ours), {settings.peer, theirs}}) {
        records.push_back(
            {.label = label,
             .problem = name,
             .status = outcome.solved && outcome.status != "optimal" ? "acceptable" : outcome.status,
             .objective = outcome.objective,
             .iterations = 1.0 * outcome.iterations,
             .solve_seconds = outcome.seconds,
             .file = file});
      }
      const bool worse = ours.solved && theirs.solved && is_worse(ours, theirs, maximise);
      if (worse) worse_files.push_back(name);
      const bool both = ours.solved && theirs.solved && !worse;
      const double ratio = theirs.seconds / ours.seconds;
      const auto cell = [](const Outcome& o) {
        return fmt::format("{:>16.15}{:5} {:8.4f} s", o.status, o.iterations, o.seconds);
      };
      fmt::print("{:<14}{}{}{:>10}\n", name, cell(ours), cell(theirs),
                 both ? fmt::format("{:.2f}", ratio) : (worse ? "worse" : "-"));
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
  if (!worse_files.empty())
    fmt::print("\nleft out, since thalweg's objective is worse ({}): {}\n", worse_files.size(),
               fmt::join(worse_files, " "));
  fmt::print("\ngeometric-mean speed-up {:.2f} over the {} of {} files that both solve; slower on {}\n",
             speedup, compared, settings.files.size(), slower);
  if (!settings.csv.empty()) write_file_atomically(settings.csv, campaign::format_records(records));
  if (settings.json.empty()) return;
  const Json report{{"device", device},
                    {"peer", description},
                    {"threads", settings.threads},
                    {"peer_threads", settings.peer_threads},
                    {"geomean_speedup", speedup},
                    {"compared", compared},
                    {"slower", slower},
                    {"worse", worse_files},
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
  app.add_option("--csv", settings.csv, "Write both solvers' rows to this file, for thalweg report");
  app.add_option("--peer-threads", settings.peer_threads, "For the peer, if not as many")
      ->check(CLI::Range(1, 1024));
  app.add_option("--threads", settings.threads, "For both solvers")
      ->check(CLI::Range(1, 1024))
      ->capture_default_str();
  app.add_option("--time-limit", settings.time_limit, "Seconds for each solve")
      ->check(CLI::PositiveNumber)
      ->capture_default_str();
  app.add_option("--library", settings.library,
                 "Ipopt 3.14's shared library; by default the one that bench/install-ipopt installs");
  app.add_option("--peer-solver", settings.peer_solver, "Ipopt's linear solver, such as spral");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : 2;
  }
  if (settings.peer_threads == 0) settings.peer_threads = settings.threads;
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

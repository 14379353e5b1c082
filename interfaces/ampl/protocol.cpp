#include "interfaces/ampl/protocol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "algorithms/solve.hpp"
#include "core/errors.hpp"
#include "core/files.hpp"
#include "interfaces/ampl/sensitivity_suffixes.hpp"
#include "interfaces/ampl/sol_file.hpp"
#include "interfaces/commands.hpp"
#include "interfaces/ipopt/journal.hpp"
#include "interfaces/ipopt/option_text.hpp"
#include "interfaces/solve_watch.hpp"
#include "problems/nl/reader.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::ampl {
namespace {

using Of = nl::Suffix::Of;

std::string model_file(const std::string& stub) {
  std::error_code ignored;
  return model_format(stub) == ".NL" && !std::filesystem::exists(stub + ".nl", ignored) ? stub : stub + ".nl";
}

void read_settings(ipopt::Settings& settings, const std::vector<std::string>& arguments) {
  for (const char* variable : {"ipopt_options", "thalweg_options"}) {
    const char* text = std::getenv(variable);  // NOLINT(concurrency-mt-unsafe): nothing here sets one
    try {
      for (const auto& [name, value] : ipopt::split_settings(text != nullptr ? text : ""))
        settings.set(name, value);
    } catch (const Error& error) {
      throw Error(fmt::format("in ${}: {}", variable, error.what()));
    }
  }
  for (const auto& [name, value] : ipopt::settings_in_arguments(arguments)) settings.set(name, value);
  settings.read_option_file();
}

ipopt::Settings gather_settings(const std::vector<std::string>& arguments, std::ostream& out) {
  ipopt::Settings settings;
  try {
    read_settings(settings, arguments);
  } catch (const Error&) {
    // Clients look for these words in the log.
    if (!settings.unknown_name.empty())
      out << fmt::format("Read Option: \"{}\". It is not a valid option.\n", settings.unknown_name);
    out << "EXIT: OPTION_INVALID\n" << std::flush;
    throw;
  }
  return settings;
}

ipopt::UserScales scales_of(const nl::File& file) {
  const auto scales = [&](Of of, Index count) {
    std::vector<double> values = file.suffix(of, "scaling_factor", count, 1);
    std::ranges::replace(values, 0.0, 1.0);  // to AMPL, 0 means unset
    return values;
  };
  const std::vector<double> objective = scales(Of::objectives, 1);
  return {objective.empty() ? 1 : objective[0], scales(Of::variables, file.header.variables),
          scales(Of::constraints, file.header.constraints)};
}

WarmStart warm_start_of(const nl::File& file) {
  const Index n = file.header.variables;
  WarmStart start{file.model.data().x_start, file.duals, std::vector<double>(n)};
  for (double& y : start.y) y = -y;
  for (const char* name : {"ipopt_zL_in", "ipopt_zU_in"}) {
    const std::vector<double> given = file.suffix(Of::variables, name, n, 0);
    for (Index j = 0; j < size_of(given); ++j) start.z[j] -= given[j];
  }
  return start;
}

/// Where the presolve alone has moved the start to a solution, that is an iteration. Ipopt's clients take
/// none to mean that nothing has moved, and otherwise divide by the count.
void count_first_move(const ProblemData& data, Result& result, ipopt::Journal& journal) {
  if (result.iterations > 0 || !is_solved(result.status) || result.x == data.x_start) return;
  result.iterations = 1;
  journal.iteration({.iteration = 1,
                     .objective = result.objective,
                     .violation = result.violation,
                     .stationarity = result.stationarity,
                     .primal_step = 1});
}

/// After a verdict of infeasible, clients read the multipliers to learn what is in conflict. Any multiple of
/// those shows the same, and Ipopt's are at most the penalty of its restoration phase.
void take_multipliers_from_conflict(Result& result, bool maximise) {
  constexpr double ipopts_penalty = 1000;
  double largest = 0;
  for (const double y : result.conflict.y) largest = std::max(largest, std::abs(y));
  if (largest == 0) return;
  const auto rescaled = [&](double multiplier) {
    return multiplier / largest * (maximise ? -ipopts_penalty : ipopts_penalty);
  };
  std::ranges::transform(result.conflict.y, result.y.begin(), rescaled);
  std::ranges::transform(result.conflict.z, result.z.begin(), rescaled);
}

}  // namespace

bool is_request(const std::vector<std::string>& arguments) {
  if (std::ranges::find(arguments, "-AMPL") != arguments.end()) return true;
  std::error_code ignored;
  return !arguments.empty() &&
         (model_format(arguments[0]) == ".NL" || std::filesystem::exists(arguments[0] + ".nl", ignored));
}

int answer(std::vector<std::string> arguments, Ranks* ranks, std::ostream& out, std::ostream& err) {
  const bool from_ampl = std::erase(arguments, "-AMPL") > 0;
  if (arguments.empty()) throw Error("-AMPL needs a model: thalweg stub[.nl] -AMPL [name=value]...");
  const std::string path = model_file(arguments[0]), solution_file = model_stem(path).string() + ".sol";
  ipopt::Settings settings = gather_settings({arguments.begin() + 1, arguments.end()}, out);
  const bool write_solution = from_ampl || settings.want_solution_file;

  nl::File file = blaming(path, [&] { return nl::read_file(path, Integers::relax); });
  if (write_solution) check_writable(solution_file);
  settings.apply_to(file.model.data(), scales_of(file));
  const WarmStart start = settings.warm_start ? warm_start_of(file) : WarmStart{};
  const SensitivityRequest sensitivities = blaming(path, [&] { return SensitivityRequest(file, settings); });
  const PatternProblem problem = blaming(path, [&] { return PatternProblem(std::move(file.model)); });

  ipopt::Journal journal(settings, out, err);
  journal.begin(problem.data());
  if (!file.header.integer_ranges.empty())
    err << "thalweg: warning: integer variables are treated as continuous\n";
  SolveWatch watch(infinity, nullptr);
  Result result = Engine(settings.solver_options(), ranks)
                      .run(problem, settings.warm_start ? &start : nullptr,
                           journal.callbacks([&](const Progress&) { return !watch.interrupted(); }));
  count_first_move(problem.data(), result, journal);
  journal.end(result);
  const std::vector<nl::Suffix> suffixes = blaming(
      path, [&] { return sensitivities.answer(problem, settings.solver_options(), result, journal); });
  if (write_solution) {
    take_multipliers_from_conflict(result, problem.data().maximise);
    const std::string message =
        fmt::format("thalweg {}: {}{}{}", version(), ipopt::exit_message(result.status),
                    result.message.empty() ? "" : " Note: ", result.message);
    write_file_atomically(solution_file,
                          format_solution(file.header, problem.data(), result, message, suffixes));
  }
  journal.check_written();
  return write_solution ? exit_solved : exit_status(result.status);
}

}  // namespace thalweg::ampl

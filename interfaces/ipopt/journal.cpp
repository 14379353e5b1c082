#include "interfaces/ipopt/journal.hpp"

#include <fmt/core.h>

#include <cmath>
#include <utility>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::ipopt {

Journal::Journal(Settings& settings, std::ostream& out, std::ostream& err)
    : Journal(
          settings, [&out](int /*level*/, std::string_view line) { out << line << '\n'
                                                                       << std::flush; },
          err) {}

Journal::Journal(Settings& settings, Console console, std::ostream& err)
    : settings_(settings), console_(std::move(console)) {
  if (!settings.output_file.empty()) {
    check_writable(settings.output_file);
    file_.open(settings.output_file);
  }
  for (const std::string& warning : std::exchange(settings.warnings, {}))
    err << "thalweg: warning: " << warning << '\n' << std::flush;
}

void Journal::write(int level, std::string_view line) {
  if (settings_.print_level >= level) console_(level, line);
  if (file_.is_open() && settings_.file_print_level >= level) file_ << line << '\n' << std::flush;
}

void Journal::check_written() const {
  if (file_.fail()) throw Error(settings_.output_file + ": cannot write the log");
}

void Journal::begin(const ProblemData& data) {
  // Pyomo looks for the last words to learn whether a linear solver is there.
  const bool as_asked = !settings_.warned.contains("linear_solver");
  detail(fmt::format("This is thalweg {}, {} linear solver {}.", version(),
                     as_asked ? "running with" : "using its own", settings_.options.linear_solver));
  for (const std::string& note : data.notes) summary(fmt::format("Note: {}.", note));
  detail("");
}

void Journal::iteration(const Progress& now) {
  if (now.iteration % 10 == 0)
    detail("iter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls");
  const auto exponent = [](double value) {
    return value > 0 ? fmt::format("{:.1f}", std::log10(value)) : std::string("-");
  };
  detail(fmt::format("{:4}{} {:14.7e} {:7.2e} {:7.2e} {:>5} {:7.2e} {:>5} {:7.2e} {:7.2e} {:3}",
                     now.iteration, now.penalty_step ? 'r' : ' ', now.objective, now.violation,
                     now.stationarity, exponent(now.mu), now.step_size, exponent(now.shift), now.dual_step,
                     now.primal_step, now.trials));
}

Callbacks Journal::callbacks(std::function<bool(const Progress&)> go_on) {
  if (settings_.print_level < detailed && !file_.is_open()) return {.on_iteration = std::move(go_on)};
  return {.log = [this](std::string_view line) { detail(line); },
          .on_iteration =
              [this, go_on = std::move(go_on)](const Progress& now) {
                iteration(now);
                return go_on(now);
              },
          .log_iterations = false};
}

void Journal::end(const Result& result) {
  summary(fmt::format("\nNumber of Iterations....: {}\n", result.iterations));
  // Ipopt has a scaled and an unscaled column. Stationarity covers complementarity too.
  const std::pair<std::string_view, double> figures[] = {
      {"Objective...............", result.objective},
      {"Dual infeasibility......", result.stationarity},
      {"Constraint violation....", result.violation},
      {"Complementarity.........", result.stationarity},
      {"Overall NLP error.......", std::max(result.violation, result.stationarity)}};
  for (const auto& [label, value] : figures)
    summary(fmt::format("{0}: {1:24.16e}  {1:24.16e}", label, value));
  // Clients find the time under Ipopt's name.
  summary(fmt::format("\nTotal seconds in IPOPT = {:.3f}\n\nEXIT: {}", result.seconds.solve,
                      exit_message(result.status)));
  if (!result.message.empty()) summary("Note: " + result.message + '.');
}

std::string_view exit_message(Status status) {
  switch (status) {
    case Status::optimal: return "Optimal Solution Found.";
    case Status::acceptable: return "Solved To Acceptable Level.";
    case Status::infeasible: return "Converged to a point of local infeasibility.";
    case Status::unbounded: return "Iterates diverging; the problem is unbounded.";
    case Status::singular: return "Feasible, but no multipliers exist.";
    case Status::iteration_limit: return "Maximum Number of Iterations Exceeded.";
    case Status::time_limit: return "Maximum time exceeded.";
    case Status::interrupted: return "Stopped at the user's request.";
    case Status::evaluation_error: return "Invalid number in a function or a derivative.";
    case Status::stalled: break;
  }
  return "No step makes progress.";
}

}  // namespace thalweg::ipopt

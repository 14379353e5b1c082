#include "interfaces/cli/command_line.hpp"

#include <fmt/format.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <new>

#include "core/errors.hpp"
#include "interfaces/ampl/protocol.hpp"
#include "interfaces/campaign/batch.hpp"
#include "interfaces/commands.hpp"
#include "interfaces/devices/devices.hpp"
#include "interfaces/ipopt/include/IpoptConfig.h"
#include "interfaces/ipopt/settings.hpp"
#include "interfaces/report/report.hpp"
#include "interfaces/stop_on_signal.hpp"
#include "interfaces/streams.hpp"
#include "linear_solvers/mumps/ranks.hpp"
#include "thalweg/solver.hpp"

namespace thalweg {
namespace {

std::string heading_of(const OptionSpec& spec) {
  for (const std::string_view paper : {"liu_sun", "akrotirianakis", "griva", "yamashita", "chen_goldfarb"}) {
    if (spec.name.starts_with(paper))
      return "Parameters of the published methods, with their papers' symbols";
  }
  return "Solver options";
}

void add_reading_options(CLI::App& command, Invocation& invocation) {
  const auto set_parameters = [&invocation](const std::vector<std::string>& settings) {
    for (const std::string& setting : settings) {
      const std::size_t equals = setting.find('=');
      if (equals == std::string::npos)
        throw Error(fmt::format("--param takes NAME=VALUE, not '{}'", setting));
      invocation.reading.parameters[setting.substr(0, equals)] = setting.substr(equals + 1);
    }
  };
  command
      .add_option_function<std::vector<std::string>>("--param", set_parameters,
                                                     "Set a $-PARAMETER of the file; may be repeated")
      ->option_text("NAME=VALUE")
      ->allow_extra_args(false);
  command.add_flag_callback(
      "--relax-integers", [&invocation] { invocation.reading.integers = Integers::relax; },
      "Treat integer variables as continuous");
}

void add_model_arguments(CLI::App& command, Invocation& invocation) {
  command
      .add_option("FILE", invocation.model,
                  "A .sif, .nl, .mps, .qps or .m file, a CUTEst name to look up in $MASTSIF, or - for the "
                  "standard input")
      ->required()
      ->type_name("");
  const auto set_format = [&invocation](const std::string& name) {
    invocation.reading.format = model_format("model." + name);
    if (invocation.reading.format.empty())
      throw Error(fmt::format("--format takes sif, nl, mps or m, not '{}'", name));
  };
  command
      .add_option_function<std::string>("--format", set_format,
                                        "sif, nl, mps or m [default: by the extension, or else the content]")
      ->option_text("NAME");
  add_reading_options(command, invocation);
}

void add_batch_options(CLI::App& command, campaign::BatchSettings& batch) {
  command
      .add_option("DIR|LIST", batch.collection, "A folder of models, or a file that names one on each line")
      ->required()
      ->type_name("");
  command
      .add_option("--csv", batch.csv,
                  "Write a row for each problem to this file, and skip those it has [default results.csv]")
      ->option_text("OUT");
  command.add_option("--jobs", batch.jobs, "Problems to solve at once [default: one for each GPU, or 1]")
      ->check(CLI::Range(1, 4096))
      ->option_text("N");
  command.add_option("--memory-limit", batch.memory_mib, "Most resident memory for each problem")
      ->check(CLI::Range(1.0, 1e12))
      ->option_text("MIB");
  command
      .add_option("--shard", batch.shard, "Take only every n-th problem, and add -i-of-n to the file's name")
      ->option_text("i/n");
  command.add_option("--label", batch.label, "The run's name in reports [default: the CSV file's stem]")
      ->option_text("NAME");
  command.add_option("--results", batch.results, "Keep each problem's result file in this folder")
      ->option_text("DIR");
}

void add_solver_options(CLI::App& command, Options& options) {
  for (const OptionSpec& spec : option_table()) {
    const auto set = [&spec, &options](const std::string& text) { spec.set(options, text); };
    const std::string help =
        fmt::format("{} [{}; default {}]", spec.help, spec.range(), spec.value(Options{}));
    command.add_option_function<std::string>(flag_of(spec), set, help)
        ->option_text(std::holds_alternative<OptionSpec::Choice>(spec.kind) ? "NAME" : "N")
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast)
        ->group(heading_of(spec));
  }
}

void print_option_reference(std::ostream& out) {
  out << "| option | default | range | meaning |\n|---|---|---|---|\n";
  for (const OptionSpec& spec : option_table()) {
    std::string range;
    for (const char c : spec.range()) range += c == '|' ? std::string(", ") : std::string(1, c);
    out << fmt::format("| `{}` | {} | {} | {} |\n", flag_of(spec), spec.value(Options{}), range, spec.help);
  }
}

/// Under mpirun, rank 0 runs the command and speaks for all. The others only share its factorizations.
int on_rank_zero(const std::function<int(Ranks*)>& command) {
  const std::unique_ptr<Ranks> ranks = start_mpi();
  if (!ranks) return command(nullptr);
  std::optional<StopOnSignal> leave_stopping_to_rank_zero;
  if (ranks->rank() > 0) leave_stopping_to_rank_zero.emplace();
  int status = exit_solved;
  try {
    ranks->lead([&] { status = command(ranks.get()); });
  } catch (const Error&) {
    if (ranks->rank() == 0) throw;
  }
  return status;
}

/// Pyomo takes a program for Ipopt only if this begins with that name and a version.
std::string version_line(const Program& program) {
  return fmt::format("{}thalweg {}", program.name == "ipopt" ? "Ipopt " IPOPT_VERSION " interface of " : "",
                     version());
}

/// For a first argument that is no command. The AMPL protocol has no flags like those of solve.
void suggest_solve(const std::vector<std::string>& arguments) {
  if (arguments.empty() || std::ranges::find(arguments, "-AMPL") != arguments.end()) return;
  const std::string& first = arguments[0];
  const auto is_flag = [](const std::string& argument) { return argument.starts_with("--"); };
  if (first.starts_with('-') && !is_standard_stream(first)) return;
  if (ampl::is_request(arguments) && std::ranges::none_of(arguments, is_flag)) return;
  throw Error(fmt::format(
      "'{}' is not a command. To solve a model: thalweg solve {}\nthalweg --help lists the commands.", first,
      fmt::join(arguments, " ")));
}

int parse_and_run(std::vector<std::string> arguments, std::ostream& out, std::ostream& err,
                  const Program& program) {
  Invocation invocation;
  CLI::App app("An interior-point solver for large, sparse, nonconvex nonlinear programs.", "thalweg");
  app.set_version_flag("-v,--version", version_line(program));
  app.footer(
      "As an AMPL solver: thalweg stub[.nl] -AMPL [name=value]...; thalweg -= lists Ipopt's names.\n"
      "Exit status: 0 for an optimal or acceptable point, 1 for any other status, 2 for bad input.");
  app.require_subcommand(0, 1);

  CLI::App& solve = *app.add_subcommand("solve", "Solve a model");
  add_model_arguments(solve, invocation);
  solve
      .add_option("--json", invocation.json,
                  "Write the result to this file, or with - to the standard output")
      ->option_text("OUT");
  solve.add_option("--csv", invocation.csv, "Write a table of names, values, bounds and multipliers")
      ->option_text("OUT");
  solve.add_option("--solved-case", invocation.solved_case, "Write a MATPOWER case again, with its results")
      ->option_text("OUT.m");
  solve
      .add_option("--warm-start", invocation.warm_start,
                  "Resume from the point and the multipliers in this result")
      ->option_text("RESULT.json");
  solve.add_flag("--quiet", invocation.quiet, "Print no log and no summary");
  add_solver_options(solve, invocation.options);

  CLI::App& eval = *app.add_subcommand("eval", "Print a model's bounds, functions and derivatives as JSON");
  add_model_arguments(eval, invocation);
  eval.add_option("--at", invocation.point, "Evaluate at this point's x, y and v, not at the start")
      ->option_text("POINT.json");

  campaign::BatchSettings batch_settings{.on_terminal = program.on_terminal};
  CLI::App& batch = *app.add_subcommand("batch", "Solve a collection of models, each in its own process");
  add_batch_options(batch, batch_settings);
  add_reading_options(batch, invocation);
  batch.add_flag("--quiet", invocation.quiet, "Print no progress");
  add_solver_options(batch, invocation.options);

  std::vector<std::string> report_inputs;
  std::string report_output = "report.html";
  CLI::App& report = *app.add_subcommand("report", "Plot campaigns, or the convergence of a solve");
  report.add_option("FILE", report_inputs, "CSV files of batch, or one JSON file of solve")
      ->required()
      ->type_name("");
  report
      .add_option("-o,--output", report_output,
                  "An HTML page, or a .svg picture of the first plot [default report.html]")
      ->option_text("OUT");

  devices::Request devices_request;
  CLI::App& devices = *app.add_subcommand("devices", "List the devices, and say why any is unusable");
  CLI::Option* check =
      devices.add_flag("--check", devices_request.check, "Test and time the kernels and factorizations");
  devices.add_option("--device", devices_request.device, "The one to check [default: every CUDA device]")
      ->option_text("NAME")
      ->needs(check);

  const CLI::App& options = *app.add_subcommand("options", "Print the solver options as a Markdown table");

  if (arguments == std::vector<std::string>{"-="}) {
    out << ipopt::option_reference()
        << "\nThe names that `thalweg options` lists work too, with underscores.\n";
    return exit_solved;
  }
  const auto is_named = [&](const CLI::App* command) {
    return !arguments.empty() && command->get_name() == arguments[0];
  };
  if (app.get_subcommands(is_named).empty()) {
    suggest_solve(arguments);
    if (ampl::is_request(arguments))
      return on_rank_zero([&](Ranks* ranks) { return ampl::answer(arguments, ranks, out, err); });
  }

  std::ranges::reverse(arguments);  // as CLI11 expects
  try {
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error, out, err) == 0 ? exit_solved : exit_bad_input;
  }
  if (solve.parsed())
    return on_rank_zero([&](Ranks* ranks) { return run_solve(invocation, ranks, out, err); });
  if (eval.parsed()) return run_eval(invocation, out);
  if (batch.parsed()) return campaign::run_batch(batch_settings, invocation, program.file, out);
  if (report.parsed()) {
    report::write_report(report_inputs, report_output, out);
    if (!is_standard_stream(report_output)) out << "Wrote " << report_output << '\n';
    return exit_solved;
  }
  if (devices.parsed()) return devices::run(devices_request, out);
  if (options.parsed()) {
    print_option_reference(out);
    return exit_solved;
  }
  err << app.help();
  return exit_bad_input;
}

}  // namespace

int run_command_line(std::vector<std::string> arguments, std::ostream& out, std::ostream& err,
                     const Program& program) {
  try {
    const int status = parse_and_run(std::move(arguments), out, err, program);
    check_standard_output(out);
    return status;
  } catch (const Error& error) {
    err << "thalweg: " << error.what() << '\n';
  } catch (const std::bad_alloc&) {
    err << "thalweg: out of memory\n";
  }
  return exit_bad_input;
}

}  // namespace thalweg

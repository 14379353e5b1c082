#include "interfaces/command_line.hpp"

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <new>

#include "core/errors.hpp"
#include "interfaces/commands.hpp"

namespace thalweg {
namespace {

std::string flag_of(const OptionSpec& spec) {
  std::string flag = "--" + std::string(spec.name);
  std::ranges::replace(flag, '_', '-');
  return flag;
}

std::string heading_of(const OptionSpec& spec) {
  for (const std::string_view paper : {"liu_sun", "akrotirianakis", "griva", "yamashita", "chen_goldfarb"}) {
    if (spec.name.starts_with(paper))
      return "Parameters of the published methods, with their papers' symbols";
  }
  return "Solver options";
}

void add_model_arguments(CLI::App& command, Invocation& invocation) {
  command.add_option("FILE", invocation.model, "A .sif file, or a CUTEst name to look up in $MASTSIF")
      ->required()
      ->type_name("");
  const auto set_parameters = [&invocation](const std::vector<std::string>& settings) {
    for (const std::string& setting : settings) {
      const std::size_t equals = setting.find('=');
      if (equals == std::string::npos)
        throw Error(fmt::format("--param takes NAME=VALUE, not '{}'", setting));
      invocation.parameters[setting.substr(0, equals)] = setting.substr(equals + 1);
    }
  };
  command
      .add_option_function<std::vector<std::string>>("--param", set_parameters,
                                                     "Set a $-PARAMETER of the file; may be repeated")
      ->option_text("NAME=VALUE")
      ->allow_extra_args(false);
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

int parse_and_run(std::vector<std::string> arguments, std::ostream& out, std::ostream& err) {
  Invocation invocation;
  CLI::App app("An interior-point solver for large, sparse, nonconvex nonlinear programs.", "thalweg");
  app.set_version_flag("--version", "thalweg " THALWEG_VERSION);
  app.footer("Exit status: 0 for an optimal or acceptable point, 1 for any other status, 2 for bad input.");
  app.require_subcommand(0, 1);

  CLI::App& solve = *app.add_subcommand("solve", "Solve a model");
  add_model_arguments(solve, invocation);
  solve.add_option("--json", invocation.json, "Write the result to this file")->option_text("OUT");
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

  const CLI::App& options = *app.add_subcommand("options", "Print the solver options as a Markdown table");

  std::ranges::reverse(arguments);  // as CLI11 expects
  try {
    app.parse(arguments);
  } catch (const CLI::ParseError& error) {
    return app.exit(error, out, err) == 0 ? exit_solved : exit_bad_input;
  }
  if (solve.parsed()) return run_solve(invocation, out);
  if (eval.parsed()) return run_eval(invocation, out);
  if (options.parsed()) {
    print_option_reference(out);
    return exit_solved;
  }
  err << app.help();
  return exit_bad_input;
}

}  // namespace

int run_command_line(std::vector<std::string> arguments, std::ostream& out, std::ostream& err) {
  try {
    return parse_and_run(std::move(arguments), out, err);
  } catch (const Error& error) {
    err << "thalweg: " << error.what() << '\n';
  } catch (const std::bad_alloc&) {
    err << "thalweg: out of memory\n";
  }
  return exit_bad_input;
}

}  // namespace thalweg

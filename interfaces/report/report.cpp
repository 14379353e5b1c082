#include "interfaces/report/report.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/text.hpp"
#include "interfaces/json_formats.hpp"
#include "interfaces/report/comparison.hpp"
#include "interfaces/report/html.hpp"
#include "interfaces/streams.hpp"

namespace thalweg::report {
namespace {

Plot::Curve by_iteration(std::string label, const std::vector<double>& values) {
  Plot::Curve curve{std::move(label)};
  for (const double value : values) curve.points.emplace_back(curve.points.size(), value);
  return curve;
}

std::string convergence(const ResultSummary& result, const std::string& file, bool picture) {
  const History& history = result.history;
  if (history.objective.empty()) throw InputError(file, 0, "the result has no iterations to plot");
  const Plot::Axis iteration{.title = "iteration", .whole = true}, error{"error; 0 is not drawn", true},
      plain;
  const Plot errors{
      "Convergence",
      iteration,
      error,
      {by_iteration("violation", history.violation), by_iteration("stationarity", history.stationarity),
       by_iteration("barrier parameter", history.mu)}};
  if (picture) return errors.to_svg();
  const Plot objective{"Objective", iteration, plain, {by_iteration("objective", history.objective)}};
  const std::string figures = table({},
                                    {{"status"},
                                     {"objective", "number"},
                                     {"violation", "number"},
                                     {"stationarity", "number"},
                                     {"iterations", "number"},
                                     {"seconds", "number"},
                                     {"device"}},
                                    {{{result.status},
                                      Cell::number(result.objective, "{:.10g}"),
                                      Cell::number(result.violation, "{:.2e}"),
                                      Cell::number(result.stationarity, "{:.2e}"),
                                      Cell::number(result.iterations, "{}"),
                                      Cell::number(result.solve_seconds, "{:.3g}"),
                                      {result.device}}});
  return page("thalweg on " + result.problem,
              fmt::format("{}<p>{}</p>\n<div class=\"plots\">{}{}</div>\n", figures, escaped(result.message),
                          errors.to_svg(), objective.to_svg()));
}

}  // namespace

void write_report(const std::vector<std::string>& inputs, const std::string& output, std::ostream& out) {
  const bool picture = upper_case(std::filesystem::path(output).extension().string()) == ".SVG";
  Comparison comparison;
  for (const std::string& input : inputs) {
    const std::string file = input_name(input);
    std::error_code ignored;
    if (std::filesystem::equivalent(file, output, ignored))
      throw InputError(file, 0, "the report would overwrite this");
    const std::string text = read_input_text(input);
    if (text.empty() || text.find_first_not_of(" \t\n") != text.find('{')) {
      std::vector<campaign::Record> records = campaign::parse_records(text, file);
      if (records.empty()) throw InputError(file, 0, "the file has no results");
      comparison.add(std::move(records), file);
    } else if (inputs.size() == 1) {
      return write_output(output, convergence(parse_result_summary(text, file), file, picture), out);
    } else {
      throw InputError(file, 0, "the result of a solve is reported alone, not with other files");
    }
  }
  write_output(output, picture ? comparison.time_profile().to_svg() : comparison.to_page(), out);
}

}  // namespace thalweg::report

#include "interfaces/report/report.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "interfaces/json_formats.hpp"
#include "interfaces/report/comparison.hpp"
#include "interfaces/report/html.hpp"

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

void write_report(const std::vector<std::string>& inputs, const std::filesystem::path& output) {
  const bool picture = upper_case(output.extension().string()) == ".SVG";
  Comparison comparison;
  for (const std::string& file : inputs) {
    std::error_code ignored;
    if (std::filesystem::equivalent(file, output, ignored))
      throw InputError(file, 0, "the report would overwrite this");
    const std::string text = read_text_file(file);
    if (text.empty() || text.find_first_not_of(" \t\n") != text.find('{')) {
      std::vector<campaign::Record> records = campaign::parse_records(text, file);
      if (records.empty()) throw InputError(file, 0, "the file has no results");
      comparison.add(std::move(records), file);
    } else if (inputs.size() == 1) {
      return write_file_atomically(output, convergence(parse_result_summary(text, file), file, picture));
    } else {
      throw InputError(file, 0, "the result of a solve is reported alone, not with other files");
    }
  }
  write_file_atomically(output, picture ? comparison.time_profile().to_svg() : comparison.to_page());
}

}  // namespace thalweg::report

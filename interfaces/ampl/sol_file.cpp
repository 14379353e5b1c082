#include "interfaces/ampl/sol_file.hpp"

#include <fmt/format.h>

#include "interfaces/ipopt/multipliers.hpp"

// The layout is that of Gay, "Hooking Your Solver to AMPL". AMPL's duals are the objective's derivatives by
// the bounds, which are −y and −z whether it is minimised or maximised.

namespace thalweg::ampl {
namespace {

/// AMPL reads the hundreds: solved, infeasible (2), unbounded (3), at a limit (4), failed (5).
int result_code(Status status) {
  switch (status) {
    case Status::optimal: return 0;
    case Status::acceptable: return 1;
    case Status::infeasible: return 200;
    case Status::unbounded: return 300;
    case Status::iteration_limit: return 400;
    case Status::time_limit: return 401;
    case Status::interrupted: return 403;
    case Status::singular: return 520;
    case Status::evaluation_error: return 550;
    case Status::stalled: break;
  }
  return 500;
}

nl::Suffix bound_multipliers(const ProblemData& data, const Result& result, bool upper) {
  nl::Suffix suffix{nl::Suffix::Of::variables, upper ? "ipopt_zU_out" : "ipopt_zL_out"};
  for (Index j = 0; j < data.variables(); ++j) {
    if (std::isinf(upper ? data.x_upper[j] : data.x_lower[j])) continue;
    const ipopt::BoundMultipliers bound(data, j, result.z[j]);
    suffix.values.emplace_back(j, upper ? 0 - bound.upper : bound.lower);
  }
  return suffix;
}

void append_suffix(std::string& text, const nl::Suffix& suffix) {
  constexpr int has_real_values = 4;
  if (suffix.values.empty()) return;
  const auto out = std::back_inserter(text);
  fmt::format_to(out, "suffix {} {} {} 0 0\n{}\n", has_real_values + static_cast<int>(suffix.of),
                 suffix.values.size(), suffix.name.size() + 1, suffix.name);
  for (const auto& [place, value] : suffix.values) fmt::format_to(out, "{} {}\n", place, value);
}

}  // namespace

std::string format_solution(const nl::Header& header, const ProblemData& data, const Result& result,
                            std::string_view message, std::span<const nl::Suffix> more) {
  std::vector<std::int64_t> options = header.options;
  if (options.size() < 3) options.resize(3);
  const bool has_tolerance = options[1] == 3;
  std::string text = fmt::format("{0}\n\nOptions\n{1}\n{2}\n{3}\n{3}\n{4}\n{4}\n", message,
                                 options.size() + (has_tolerance ? 2 : 0), fmt::join(options, "\n"),
                                 data.constraints(), data.variables());
  const auto line = [&](double value) { fmt::format_to(std::back_inserter(text), "{}\n", value); };
  if (has_tolerance) line(header.bound_tolerance);
  for (const double y : result.y) line(0 - y);
  for (const double x : result.x) line(x);
  text += fmt::format("objno 0 {}\n", result_code(result.status));
  for (const bool upper : {false, true}) append_suffix(text, bound_multipliers(data, result, upper));
  for (const nl::Suffix& suffix : more) append_suffix(text, suffix);
  return text;
}

}  // namespace thalweg::ampl

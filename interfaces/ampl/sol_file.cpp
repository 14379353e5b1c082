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

std::string format_suffix(const ProblemData& data, const Result& result, bool upper) {
  constexpr int real_on_variables = 4;
  const std::string_view name = upper ? "ipopt_zU_out" : "ipopt_zL_out";
  std::string entries;
  Index count = 0;
  for (Index j = 0; j < data.variables(); ++j) {
    if (std::isinf(upper ? data.x_upper[j] : data.x_lower[j])) continue;
    const ipopt::BoundMultipliers bound(data, j, result.z[j]);
    fmt::format_to(std::back_inserter(entries), "{} {}\n", j, upper ? 0 - bound.upper : bound.lower);
    ++count;
  }
  return count == 0 ? ""
                    : fmt::format("suffix {} {} {} 0 0\n{}\n{}", real_on_variables, count, name.size() + 1,
                                  name, entries);
}

}  // namespace

std::string format_solution(const nl::Header& header, const ProblemData& data, const Result& result,
                            std::string_view message) {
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
  return text + fmt::format("objno 0 {}\n", result_code(result.status)) + format_suffix(data, result, false) +
         format_suffix(data, result, true);
}

}  // namespace thalweg::ampl

#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "algorithms/solve.hpp"
#include "algorithms/verdicts/point_evaluation.hpp"
#include "thalweg/result.hpp"

// The JSON that the command line reads and writes. docs/command-line.md describes it.

namespace thalweg {

namespace matpower {
struct Case;
}

/// Raised when a key of the result file changes its meaning or is removed.
inline constexpr int result_format_version = 1;

/// The figures of each iteration.
struct History {
  void add(const Progress& now) {
    objective.push_back(now.objective);
    violation.push_back(now.violation);
    stationarity.push_back(now.stationarity);
    mu.push_back(now.mu);
  }

  std::vector<double> objective, violation, stationarity, mu;
};

std::string result_to_json(const ProblemData& data, const Result& result, const History& history,
                           double read_seconds, const matpower::Case* solved_case = nullptr);

/// What a result file says, without its point.
struct ResultSummary {
  std::string problem, status, message, device;
  double objective, violation, stationarity, iterations, variables, constraints, read_seconds, solve_seconds;
  History history;
};

/// Throws InputError.
ResultSummary parse_result_summary(const std::string& text, const std::string& file);

std::string evaluation_to_json(const ProblemData& data, const PointEvaluation& evaluation);

struct PointFile {
  std::vector<double> x, y, v;
};

/// Reads a point for this problem; y and v default to zero. Throws InputError.
PointFile read_point_file(const std::string& name, const ProblemData& data);
PointFile parse_point(const std::string& text, const std::string& file, const ProblemData& data);

/// Reads x and y from a result of this release or an earlier one. Throws InputError.
WarmStart read_warm_start(const std::string& name, const ProblemData& data);

}  // namespace thalweg

#pragma once

#include <string>

#include "thalweg/problem_data.hpp"
#include "thalweg/result.hpp"

namespace thalweg {

/// CSV, with a row for each variable and each constraint. docs/command-line.md describes it.
std::string result_to_csv(const ProblemData& data, const Result& result);

}  // namespace thalweg

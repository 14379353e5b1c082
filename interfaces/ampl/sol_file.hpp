#pragma once

#include <string>

#include "problems/nl/reader.hpp"
#include "thalweg/problem_data.hpp"
#include "thalweg/result.hpp"

namespace thalweg::ampl {

/// The text of a .sol file, with the bounds' multipliers under Ipopt's suffixes. `message` is one line.
std::string format_solution(const nl::Header& header, const ProblemData& data, const Result& result,
                            std::string_view message, std::span<const nl::Suffix> more = {});

}  // namespace thalweg::ampl

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

#include "thalweg/problem_data.hpp"

namespace thalweg {

/// What a reader does with integer variables.
enum class Integers : std::uint8_t { refuse, relax };

/// Throws an InputError at this line, or leaves a note in `data`. Both name the first few variables.
void refuse_or_relax(Integers choice, std::span<const Index> variables, ProblemData& data,
                     std::string_view file, int line);

}  // namespace thalweg

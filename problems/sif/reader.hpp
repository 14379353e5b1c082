#pragma once

#include <string_view>

#include "problems/read_model.hpp"

namespace thalweg::sif {

/// Reads the text of a file in the Standard Input Format. Throws InputError, naming `file`.
PatternModel read(std::string_view text, std::string_view file, const ParameterValues& parameters = {});

}  // namespace thalweg::sif

#pragma once

#include <string>
#include <string_view>

#include "problems/integers.hpp"
#include "problems/patterns/pattern_model.hpp"

namespace thalweg::mps {

/// Reads the text of an MPS or QPS file, in free or fixed format. Throws InputError, naming `file`.
PatternModel read(std::string_view text, const std::string& file, Integers integers);

}  // namespace thalweg::mps

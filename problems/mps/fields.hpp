#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace thalweg::mps {

/// Free format separates fields by blanks. Fixed format gives them columns, so names may have blanks.
enum class Layout : std::uint8_t { free, fixed };

/// The fields of a line that are not empty. A line never needs more than eight, and no more are kept.
/// Returns false, for the fixed layout, if something stands between the fields.
bool split_fields(std::string_view line, Layout layout, std::vector<std::string_view>& fields);

}  // namespace thalweg::mps

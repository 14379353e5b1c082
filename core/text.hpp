#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

// Text handling that does not depend on the locale.

namespace thalweg {

std::string_view trim(std::string_view text);

/// Removes the first line from `text`, and returns it without its "\n".
std::string_view take_line(std::string_view& text);

/// Changes ASCII letters only.
std::string upper_case(std::string_view text);

inline bool is_digit(char c) { return c >= '0' && c <= '9'; }
inline bool is_letter(char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z'); }

/// The whole of `text` as a number in C notation. Values beyond a double's range become ±∞ or 0.
std::optional<double> parse_number(std::string_view text);

/// The first few of `count` names, as in "a, b, c, d, e, 7 more".
std::string list_first(std::int64_t count, const std::function<std::string(int)>& name);

}  // namespace thalweg

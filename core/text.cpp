#include "core/text.hpp"

#include <algorithm>
#include <charconv>

namespace thalweg {

std::string_view trim(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(" \t") - first + 1);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string upper_case(std::string_view text) {
  std::string result(text);
  for (char& c : result) {
    if (c >= 'a' && c <= 'z') c = static_cast<char>(c - 'a' + 'A');
  }
  return result;
}

std::optional<double> parse_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const char* begin = text.data();
  const char* end = begin + text.size();
  double value = 0;
  std::from_chars_result parsed = std::from_chars(begin, end, value);
  if (parsed.ec == std::errc::result_out_of_range) {
    long double wide = 0;
    parsed = std::from_chars(begin, end, wide);
    value = static_cast<double>(wide);
  }
  if (parsed.ec != std::errc{} || parsed.ptr != end) return std::nullopt;
  return value;
}

std::string list_first(std::int64_t count, const std::function<std::string(int)>& name) {
  constexpr int most_named = 5;
  std::string list;
  for (int k = 0; k < count && k < most_named; ++k) list += (k == 0 ? "" : ", ") + name(k);
  return count > most_named ? list + ", " + std::to_string(count - most_named) + " more" : list;
}

}  // namespace thalweg

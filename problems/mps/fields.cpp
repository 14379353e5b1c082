#include "problems/mps/fields.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace thalweg::mps {
namespace {

void split_at_blanks(std::string_view line, std::vector<std::string_view>& fields) {
  constexpr std::size_t most_fields = 8;
  const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\f'; };
  for (auto first = line.begin(); fields.size() < most_fields;) {
    first = std::find_if_not(first, line.end(), blank);
    if (first == line.end()) return;
    const auto last = std::find_if(first, line.end(), blank);
    fields.emplace_back(first, last);
    first = last;
  }
}

bool split_at_columns(std::string_view line, std::vector<std::string_view>& fields) {
  constexpr std::pair<std::size_t, std::size_t> places[] = {{1, 3},   {4, 12},  {14, 22},
                                                            {24, 36}, {39, 47}, {49, 61}};
  constexpr std::size_t sequence_number = 72;
  const auto between = [&](std::size_t first, std::size_t last) {
    return first < line.size() ? trim(line.substr(first, last - first)) : std::string_view{};
  };
  std::size_t end = 0;
  for (const auto& [first, last] : places) {
    if (!between(end, first).empty()) return false;
    const std::string_view field = between(first, last);
    if (field.starts_with('$') && (first == 14 || first == 39)) return true;
    if (!field.empty()) fields.push_back(field);
    end = last;
  }
  return between(end, sequence_number).empty();
}

}  // namespace

bool split_fields(std::string_view line, Layout layout, std::vector<std::string_view>& fields) {
  fields.clear();
  if (layout == Layout::fixed) return split_at_columns(line, fields);
  split_at_blanks(line, fields);
  return true;
}

}  // namespace thalweg::mps

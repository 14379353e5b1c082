#include "interfaces/campaign/csv.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"

namespace thalweg::campaign {
namespace {

bool needs_apostrophe(std::string_view text) { return text.find_first_of("=+-@' \t\r\n") == 0; }

/// Removes a quoted field, from after its first quote.
std::string take_quoted(std::string_view& text, std::string_view file, int& line) {
  const int first_line = line;
  for (std::string field;; text.remove_prefix(1)) {
    if (text.empty()) throw InputError(file, first_line, "a quoted field has no end: is the file cut short?");
    if (text.front() == '"') {
      text.remove_prefix(1);
      if (!text.starts_with('"')) return field;
    }
    line += text.front() == '\n' ? 1 : 0;
    field += text.front();
  }
}

}  // namespace

std::vector<CsvRow> parse_csv(std::string_view text, std::string_view file) {
  const std::size_t first = text.find_first_of(",;\t");
  const std::string stops{first == std::string_view::npos ? ',' : text[first], '\n'};
  std::vector<CsvRow> rows;
  for (int line = 1; !text.empty(); ++line) {
    CsvRow row{line};
    for (bool more = true; more;) {
      text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
      const bool quoted = text.starts_with('"');
      if (quoted) row.fields.push_back(take_quoted(text = text.substr(1), file, line));
      const std::string_view rest = text.substr(0, text.find_first_of(stops));
      if (!quoted) row.fields.emplace_back(trim(rest));
      if (quoted && !trim(rest).empty()) throw InputError(file, line, "text follows a field's closing quote");
      more = rest.size() < text.size() && text[rest.size()] != '\n';
      text.remove_prefix(std::min(rest.size() + 1, text.size()));
    }
    if (!std::ranges::all_of(row.fields, &std::string::empty)) rows.push_back(std::move(row));
  }
  return rows;
}

std::string csv_text(std::string_view text) {
  std::string field = needs_apostrophe(text) ? "'" : "";
  for (const char c : as_utf8(text)) field.append(c == '"' ? 2 : 1, c);
  return field.find_first_of("\",;\t\r\n ") == std::string::npos ? field : fmt::format("\"{}\"", field);
}

std::string from_csv_text(std::string field) {
  if (field.starts_with('\'') && needs_apostrophe(std::string_view(field).substr(1))) field.erase(0, 1);
  return field;
}

std::string csv_number(double number) { return std::isfinite(number) ? fmt::format("{}", number) : ""; }

}  // namespace thalweg::campaign

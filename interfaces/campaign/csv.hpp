#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace thalweg::campaign {

struct CsvRow {
  int line;
  std::vector<std::string> fields;
};

/// RFC 4180, with commas, or with the semicolons or tabs that the first line has in their place. Blank lines
/// are passed over. Throws InputError, naming `file`.
std::vector<CsvRow> parse_csv(std::string_view text, std::string_view file);

/// Text as a field, in UTF-8. What a spreadsheet would take for a formula gets an apostrophe first.
std::string csv_text(std::string_view text);

/// Takes that apostrophe off again.
std::string from_csv_text(std::string field);

/// In the fewest digits that read back exactly, or empty if it is not finite.
std::string csv_number(double number);

}  // namespace thalweg::campaign

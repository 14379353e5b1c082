#include "problems/format_of_content.hpp"

#include <algorithm>

#include "core/files.hpp"
#include "core/text.hpp"

namespace thalweg {
namespace {

std::string_view first_word(std::string_view line) { return line.substr(0, line.find_first_of(" \t")); }

bool begins_nl(std::string_view text) {
  return (text.starts_with('g') || text.starts_with('b')) && text.size() > 1 &&
         (is_digit(text[1]) || text[1] == ' ' || text[1] == '\t' || text[1] == '\n');
}

/// SIF is MPS with more sections, more codes and parameters, so it shows only in the use of those.
bool uses_more_than_mps(std::string_view text) {
  constexpr std::string_view sections[] = {
      "VARIABLES", "GROUPS",       "CONSTRAINTS",  "CONSTANTS",  "START POINT", "QUADRATIC",   "HESSIAN",
      "QUADS",     "ELEMENT TYPE", "ELEMENT USES", "GROUP TYPE", "GROUP USES",  "OBJECT BOUND"};
  if (text.find("'DEFAULT'") != std::string_view::npos || text.find("'SCALE'") != std::string_view::npos)
    return true;
  for (std::string_view section; !text.empty();) {
    const std::string_view line = take_line(text), word = first_word(trim(line));
    if (word.empty() || line.starts_with('*')) continue;
    if (std::ranges::find(sections, trim(line)) != std::end(sections)) return true;
    if (word.data() == line.data()) section = word;
    if ((section == "NAME" || section == "ROWS") && word.size() == 2 && word.data() == line.data() + 1)
      return true;
  }
  return false;
}

}  // namespace

std::string format_of_content(std::string_view bytes, std::string_view file) {
  if (begins_nl(bytes)) return ".NL";  // which may be binary
  const std::string text = decode_text(std::string(bytes), file);
  if (begins_nl(text)) return ".NL";
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.empty() || line.starts_with('*') || line.starts_with('#')) continue;
    const std::string word = upper_case(first_word(line));
    if ((word == "NAME" || word == "ROWS" || word == "OBJSENSE") && line.find('=') == std::string_view::npos)
      return uses_more_than_mps(text) ? ".SIF" : ".MPS";
    const bool is_matlab =
        line.starts_with('%') || line.starts_with("function") || text.find("mpc.") != std::string::npos;
    return is_matlab ? ".M" : "";
  }
  return "";
}

}  // namespace thalweg

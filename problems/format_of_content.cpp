#include "problems/format_of_content.hpp"

#include <algorithm>

#include "core/errors.hpp"
#include "core/files.hpp"
#include "core/text.hpp"

namespace thalweg {
namespace {

std::string_view first_word(std::string_view line) { return line.substr(0, line.find_first_of(" \t")); }

bool begins_nl(std::string_view text) {
  return (text.starts_with('g') || text.starts_with('b')) && text.size() > 1 &&
         (is_digit(text[1]) || text[1] == ' ' || text[1] == '\t' || text[1] == '\n');
}

}  // namespace

std::string format_of_content(std::string_view bytes) {
  if (begins_nl(bytes)) return ".NL";  // which may be binary
  std::string text;
  try {
    text = decode_text(std::string(bytes.substr(0, 1 << 20)), "");
  } catch (const InputError&) {
    return "";
  }
  if (begins_nl(text)) return ".NL";
  for (std::string_view rest = text; !rest.empty();) {
    const std::string_view line = trim(take_line(rest));
    if (line.empty() || line.starts_with('*') || line.starts_with('#')) continue;
    if (first_word(line) == "NAME") return ".SIF";
    const bool is_matlab =
        line.starts_with('%') || line.starts_with("function") || text.find("mpc.") != std::string::npos;
    return is_matlab ? ".M" : "";
  }
  return "";
}

}  // namespace thalweg

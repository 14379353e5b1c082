#include "problems/matpower/matlab/scanner.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace thalweg::matlab {
namespace {

using namespace std::string_view_literals;

constexpr std::array opening_keywords{"if"sv,     "for"sv, "parfor"sv,   "while"sv,
                                      "switch"sv, "try"sv, "function"sv, "unwind_protect"sv};
constexpr std::array continuing_keywords{"elseif"sv, "else"sv, "case"sv, "otherwise"sv, "catch"sv};
constexpr std::array ending_keywords{"end"sv,         "endif"sv,         "endfor"sv,
                                     "endparfor"sv,   "endwhile"sv,      "endswitch"sv,
                                     "endfunction"sv, "end_try_catch"sv, "end_unwind_protect"sv};

bool is_among(std::string_view word, const auto& words) {
  return std::ranges::find(words, word) != words.end();
}

}  // namespace

void Scanner::expected(std::string_view wanted) const {
  if (peek() == '\0') fail(fmt::format("the file ends where {} should follow: is it cut short?", wanted));
  if (peek() == '\n') fail(fmt::format("the line ends where {} should follow", wanted));
  const std::string_view rest = text_.substr(at_.offset);
  fail(fmt::format("expected {}, not '{:.20}'", wanted, rest.substr(0, rest.find_first_of(" \t\n", 1))));
}

void Scanner::go_to(Place place) {
  if (place.offset < at_.offset) context_.spend(static_cast<double>(at_.offset - place.offset));
  at_ = place;
}

bool Scanner::take(char c) {
  if (peek() != c) return false;
  ++at_.offset;
  if (c == '\n') ++at_.line;
  return true;
}

bool Scanner::take(std::string_view word) {
  if (!sees(word)) return false;
  at_.offset += word.size();
  return true;
}

std::string_view Scanner::take_rest_of_line() {
  const std::size_t first = at_.offset;
  at_.offset = std::min(text_.find('\n', first), text_.size());
  return text_.substr(first, at_.offset - first);
}

void Scanner::skip_comment() {
  const auto is_mark = [](std::string_view line, char brace) {
    return line.size() == 2 && (line[0] == '%' || line[0] == '#') && line[1] == brace;
  };
  const std::size_t before = text_.substr(0, at_.offset).find_last_not_of(" \t");
  const bool opens_line = before == std::string_view::npos || text_[before] == '\n';
  if (!is_mark(trim(take_rest_of_line()), '{') || !opens_line) return;
  const int first_line = line();
  for (int depth = 1; depth > 0;) {
    if (!take('\n')) fail(fmt::format("the block comment opened on line {} has no end", first_line));
    const std::string_view rest = trim(take_rest_of_line());
    depth += (is_mark(rest, '{') ? 1 : 0) - (is_mark(rest, '}') ? 1 : 0);
  }
}

bool Scanner::skip_space() {
  const std::size_t first = at_.offset;
  for (;;) {
    if (take(' ') || take('\t') || take('\f')) continue;
    if (peek() == '%' || peek() == '#') skip_comment();
    if (peek() != '.' || !sees("...")) return at_.offset > first;
    take_rest_of_line();
    take('\n');
  }
}

bool Scanner::skip_to_statement() {
  do {
    skip_space();
  } while (take('\n') || take(';') || take(','));
  return peek() != '\0';
}

bool Scanner::at_end_of_statement() const { return "\n;,\0"sv.find(peek()) != std::string_view::npos; }

std::string_view Scanner::peek_name() const {
  if (is_digit(peek())) return {};
  std::size_t length = 0;
  while (is_in_name(peek(length))) ++length;
  return text_.substr(at_.offset, length);
}

std::string_view Scanner::read_name() {
  const std::string_view name = peek_name();
  at_.offset += name.size();
  return name;
}

double Scanner::read_number() {
  std::string word;
  const auto take_digits = [&] {
    for (; is_digit(peek()); ++at_.offset) word += peek();
  };
  take_digits();
  // In 1./x the dot is the operator's.
  if (peek() == '.' && "*/\\^'"sv.find(peek(1)) == std::string_view::npos && !sees("...")) {
    word += text_[at_.offset++];
    take_digits();
  }
  const bool has_sign = peek(1) == '+' || peek(1) == '-';
  if ("eEdD"sv.find(peek()) != std::string_view::npos && is_digit(peek(has_sign ? 2 : 1))) {
    word += peek(1) == '-' ? "e-" : "e";
    at_.offset += has_sign ? 2 : 1;
    take_digits();
  }
  const std::optional<double> number = parse_number(word);
  if (!number) fail(fmt::format("'{:.40}' is out of the range of numbers", word));
  return *number;
}

/// Past the closing quote, or npos if the line has none.
std::size_t Scanner::end_of_string() const {
  const char quote = peek();
  for (std::size_t ahead = 1; peek(ahead) != '\n' && peek(ahead) != '\0'; ++ahead) {
    if (peek(ahead) != quote) continue;
    ++ahead;
    if (peek(ahead) != quote) return at_.offset + ahead;
  }
  return std::string_view::npos;
}

std::string_view Scanner::read_string() {
  const std::size_t first = at_.offset, end = end_of_string();
  if (end == std::string_view::npos) fail("a string has no closing quote");
  at_.offset = end;
  return text_.substr(first, end - first);
}

bool Scanner::read_plain_row(std::vector<double>& entries) {
  const auto ends_row = [](char c) { return c == ';' || c == '\n' || c == ']'; };
  const Place start = at_;
  const std::size_t count = entries.size();
  while (!ends_row(peek())) {
    const std::size_t first = at_.offset;
    for (char c = peek(); is_in_name(c) || c == '-' || c == '+' || (c == '.' && !sees("...")); c = peek())
      ++at_.offset;
    const std::optional<double> number = parse_number(text_.substr(first, at_.offset - first));
    if (!number) {
      entries.resize(count);
      go_to(start);
      return false;
    }
    entries.push_back(*number);
    skip_space();
    if (take(',')) skip_space();
  }
  return true;
}

void Scanner::skip_word(int& brackets) {
  const char c = peek(), before = at_.offset > 0 ? text_[at_.offset - 1] : ' ';
  const bool transposes =
      c == '\'' && (is_in_name(before) || ")]}'."sv.find(before) != std::string_view::npos);
  if ((c == '\'' || c == '"') && !transposes) {
    if (const std::size_t end = end_of_string(); end != std::string_view::npos) {
      at_.offset = end;
      return;
    }
  }
  if (!read_name().empty()) return;
  if (c == '(' || c == '[' || c == '{') ++brackets;
  if ((c == ')' || c == ']' || c == '}') && brackets > 0) --brackets;
  if (c != '\0') take(c);
  if (c == '.') read_name();  // a field may be named like a keyword, as mpc.if is
}

void Scanner::skip_statement() {
  for (int brackets = 0;; skip_word(brackets)) {
    skip_space();
    if (peek() == '\0' || (brackets == 0 && at_end_of_statement())) return;
  }
}

std::string_view Scanner::peek_closing_keyword() const {
  const std::string_view name = peek_name();
  if (is_among(name, ending_keywords)) return "end";
  return is_among(name, continuing_keywords) ? name : "";
}

std::string_view Scanner::skip_block() {
  for (int brackets = 0, blocks = 0;; skip_word(brackets)) {
    skip_space();
    if (peek() == '\0') return "";
    if (brackets > 0 || !is_letter(peek())) continue;
    const std::string_view closing = peek_closing_keyword();
    if (blocks == 0 && !closing.empty()) return closing;
    blocks += (is_among(peek_name(), opening_keywords) ? 1 : 0) - (closing == "end" ? 1 : 0);
  }
}

std::string unquoted(std::string_view literal) {
  std::string text;
  for (std::size_t k = 1; k + 1 < literal.size(); ++k) {
    text += literal[k];
    if (literal[k] == literal[0]) ++k;  // a doubled quote stands for one
  }
  return text;
}

}  // namespace thalweg::matlab

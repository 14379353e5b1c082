#include "problems/matpower/script.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"
#include "core/text.hpp"

namespace thalweg::matpower {
namespace {

class ScriptReader {
 public:
  ScriptReader(std::string_view text, std::string_view file) : text_(text), file_(file) {}

  Script run() && {
    while (skip_to_statement()) read_statement();
    script_.last_line = std::max(1, text_.ends_with('\n') ? line_ - 1 : line_);
    return std::move(script_);
  }

 private:
  [[noreturn]] void fail(std::string_view cause) const { throw InputError(file_, line_, cause); }

  /// A zero byte, which decoded text never has, is the end.
  char peek() const { return at_ < text_.size() ? text_[at_] : '\0'; }

  bool take(char c) {
    if (peek() != c) return false;
    ++at_;
    if (c == '\n') ++line_;
    return true;
  }

  std::string_view take_rest_of_line() {
    const std::size_t first = at_;
    at_ = std::min(text_.find('\n', at_), text_.size());
    return text_.substr(first, at_ - first);
  }

  void skip_comment() {
    const std::size_t before = text_.substr(0, at_).find_last_not_of(" \t");
    const bool opens_line = before == std::string_view::npos || text_[before] == '\n';
    if (trim(take_rest_of_line()) != "%{" || !opens_line) return;
    const int first_line = line_;
    for (int depth = 1; depth > 0;) {
      if (!take('\n')) fail(fmt::format("the block comment opened on line {} has no end", first_line));
      const std::string_view line = trim(take_rest_of_line());
      depth += (line == "%{" ? 1 : 0) - (line == "%}" ? 1 : 0);
    }
  }

  /// Blanks, comments and continuations, but no line end.
  void skip_space() {
    for (;;) {
      if (take(' ') || take('\t')) continue;
      if (peek() == '%' || peek() == '#') return skip_comment();
      if (!text_.substr(at_).starts_with("...")) return;
      take_rest_of_line();
      take('\n');
    }
  }

  bool take_separator() { return take('\n') || take(';') || take(','); }

  bool skip_to_statement() {
    do {
      skip_space();
    } while (take_separator());
    return peek() != '\0';
  }

  std::string_view read_name() {
    skip_space();
    const std::size_t first = at_;
    while (is_letter(peek()) || is_digit(peek()) || peek() == '_' || peek() == '.') ++at_;
    const std::string_view name = text_.substr(first, at_ - first);
    skip_space();
    return name;
  }

  void read_statement() {
    const std::string_view name = read_name();
    if (name == "function") return read_signature();
    if (name == "end" || name == "endfunction" || name == "return") return;
    if (!name.starts_with(prefix_) || !take('='))
      fail(
          fmt::format("only assignments of data such as {}bus = [...] are supported, and no code: save the "
                      "case with MATPOWER's savecase",
                      prefix_));
    Field& field = script_.fields[std::string(name.substr(prefix_.size()))] = {line_};
    skip_space();
    if (take('[')) {
      read_matrix(field);
    } else if (take('{')) {
      skip_cells(field.line);
    } else if (peek() == '\'' || peek() == '"') {
      field.text = read_string();
    } else {
      field = {line_, {}, 1, {read_number()}, {line_}};
    }
    skip_space();
    if (!take_separator() && peek() != '\0')
      fail("the assignment should end here: expressions are not supported");
  }

  void read_signature() {
    skip_space();
    const bool bracketed = take('[');
    prefix_ = std::string(read_name()) + '.';
    if (bracketed && !take(']'))
      fail("this is version 1 of MATPOWER's case format: save the case as version 2 with savecase");
    skip_space();
    if (!take('=')) fail("the function should return the case, as in: function mpc = case9");
    script_.name = read_name();
    take_rest_of_line();
  }

  std::string read_string() {
    const char quote = text_[at_++];
    for (std::string text;; text += text_[at_++]) {
      if (peek() == '\n' || peek() == '\0') fail("a string has no closing quote");
      if (!take(quote)) continue;
      if (peek() != quote) return text;  // a doubled quote stands for one
    }
  }

  double read_number() {
    const std::size_t first = at_;
    const auto ends_number = [](char c) {
      return c <= ' ' || c == ';' || c == ',' || c == ']' || c == '%' || c == '#';
    };
    while (at_ < text_.size() && (!ends_number(text_[at_]) || text_[at_] < 0) &&
           !text_.substr(at_).starts_with("..."))
      ++at_;
    const std::string_view word = text_.substr(first, at_ - first);
    const std::optional<double> value = parse_number(word);
    if (!value) fail(fmt::format("'{:.40}' should be a number", word));
    return *value;
  }

  void read_matrix(Field& field) {
    Index in_row = 0;
    for (bool closed = false; !closed;) {
      skip_space();
      const char next = peek();
      if (next == '\0')
        fail(fmt::format("the file ends in the matrix opened on line {}: is it cut short?", field.line));
      if (take(',')) continue;
      if (next != ']' && next != ';' && next != '\n') {
        if (in_row++ == 0) field.row_lines.push_back(line_);
        field.values.push_back(read_number());
        continue;
      }
      if (field.columns == 0) field.columns = in_row;
      if (in_row > 0 && in_row != field.columns)
        fail(fmt::format("this row has {} values, but the first has {}", in_row, field.columns));
      in_row = 0;
      closed = next == ']';
      take(next);
    }
  }

  void skip_cells(int first_line) {
    for (int depth = 1; depth > 0;) {
      skip_space();
      const char next = peek();
      if (next == '\0')
        fail(fmt::format("the file ends in the cell array opened on line {}: is it cut short?", first_line));
      depth += (next == '{' ? 1 : 0) - (next == '}' ? 1 : 0);
      if (next == '\'' || next == '"') {
        read_string();
      } else {
        take(next);
      }
    }
  }

  std::string_view text_, file_;
  std::size_t at_ = 0;
  int line_ = 1;
  std::string prefix_ = "mpc.";
  Script script_;
};

}  // namespace

Script read_script(std::string_view text, std::string_view file) { return ScriptReader(text, file).run(); }

}  // namespace thalweg::matpower

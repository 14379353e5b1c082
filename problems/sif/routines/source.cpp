#include "problems/sif/routines/source.hpp"

#include <algorithm>

#include "core/text.hpp"

namespace thalweg::sif {
namespace {

constexpr std::size_t label_columns = 5, statement_columns = 66;

struct SourceLine {
  std::string_view label, body;
  bool continues;
};

SourceLine split_columns(std::string_view text) {
  // A tab skips to column 7, or to column 6 if a digit follows.
  if (const std::size_t tab = text.find('\t'); tab <= label_columns) {
    const bool continues = tab + 1 < text.size() && is_digit(text[tab + 1]) && text[tab + 1] != '0';
    return {text.substr(0, tab), text.substr(tab + (continues ? 2 : 1), statement_columns), continues};
  }
  if (text.size() <= label_columns) return {text, {}, false};
  const char mark = text[label_columns];
  return {text.substr(0, label_columns), text.substr(label_columns + 1, statement_columns),
          mark != ' ' && mark != '0'};
}

bool is_comment_line(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t");
  return text[0] == 'C' || text[0] == 'c' || first >= label_columns + 1 + statement_columns ||
         (text[first] == '!' && first != label_columns);
}

/// Appends lines to a statement. A constant may run on from one line to the next.
class Squeezer {
 public:
  void append(std::string_view body, std::string& text) {
    for (std::size_t k = 0; k < statement_columns; ++k) {
      const char c = k < body.size() ? body[k] : ' ';
      if (hollerith_ > 0) {
        --hollerith_;
      } else if (quote_ != 0) {
        if (c == quote_) quote_ = 0;
      } else if (c == '!') {
        return;
      } else if (c == '\'' || c == '"') {
        quote_ = c;
        if (!text.ends_with('\'')) text += '\'';
      } else if (c != ' ' && c != '\t' && !((c == 'H' || c == 'h') && open_hollerith(text))) {
        text += c;
      }
    }
  }

 private:
  /// In 5HHELLO the count has been appended already.
  bool open_hollerith(std::string& text) {
    const std::size_t before = text.find_last_not_of("0123456789");
    if (before == std::string::npos || std::string_view("(,/").find(text[before]) == std::string_view::npos)
      return false;
    std::string_view count = std::string_view(text).substr(before + 1);
    hollerith_ = take_label(count);
    if (hollerith_ == 0) return false;
    text.resize(before + 1);
    text += '\'';
    return true;
  }

  char quote_ = 0;
  int hollerith_ = 0;
};

}  // namespace

std::vector<SourceStatement> join_statements(std::span<const Card> lines) {
  std::vector<SourceStatement> statements;
  Squeezer squeezer;
  for (const Card& card : lines) {
    if (is_comment_line(card.text)) continue;
    const auto [label_field, body, continues] = split_columns(card.text);
    std::string digits(label_field);
    std::erase(digits, ' ');
    std::string_view rest = digits;
    const int label = take_label(rest);
    if (!rest.empty() || (continues && statements.empty()))
      fail(card.line, "expected ELEMENTS, GROUPS, or a Fortran statement that starts in column 7");
    if (!continues) {
      statements.push_back({card.line, label, {}});
      squeezer = {};
    }
    squeezer.append(body, statements.back().text);
  }
  for (SourceStatement& statement : statements) statement.text = upper_case(statement.text);
  std::erase_if(statements, [](const SourceStatement& s) { return s.text.empty() && s.label == 0; });
  return statements;
}

bool take_word(std::string_view& text, std::string_view word) {
  if (!text.starts_with(word)) return false;
  text.remove_prefix(word.size());
  return true;
}

std::string_view take_name(std::string_view& text) {
  if (text.empty() || !is_letter(text[0])) return {};
  const auto end =
      std::ranges::find_if(text, [](char c) { return !is_letter(c) && !is_digit(c) && c != '_'; });
  const std::string_view name(text.begin(), end);
  text.remove_prefix(name.size());
  return name;
}

int take_label(std::string_view& text) {
  int label = 0;
  for (std::size_t k = 0; k < label_columns && !text.empty() && is_digit(text[0]); ++k) {
    label = 10 * label + (text[0] - '0');
    text.remove_prefix(1);
  }
  return label;
}

std::string_view take_parenthesised(std::string_view& text, int line) {
  if (!take_word(text, "(")) fail(line, "expected '(' before '{}'", text.substr(0, 12));
  const std::size_t close = find_outside(text, ')');
  if (close == std::string_view::npos) fail(line, "a ')' is missing");
  const std::string_view inside = text.substr(0, close);
  text.remove_prefix(close + 1);
  return inside;
}

std::size_t find_outside(std::string_view text, char mark) {
  int depth = 0;
  for (std::size_t k = 0; k < text.size(); ++k) {
    if (depth == 0 && text[k] == mark) return k;
    if (text[k] == '(') ++depth;
    if (text[k] == ')') --depth;
  }
  return std::string_view::npos;
}

std::vector<std::string_view> split_outside(std::string_view text, char separator) {
  std::vector<std::string_view> pieces;
  if (text.empty()) return pieces;
  for (std::size_t end = 0; (end = find_outside(text, separator)) != std::string_view::npos;) {
    pieces.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  pieces.push_back(text);
  return pieces;
}

bool is_assignment(std::string_view text) {
  if (take_name(text).empty()) return false;
  while (take_word(text, "(")) {
    const std::size_t close = find_outside(text, ')');
    if (close == std::string_view::npos) return false;
    text.remove_prefix(close + 1);
  }
  // DO10I=1,5 is a loop, and DO10I=1.5 is not.
  return text.starts_with('=') && find_outside(text, ',') == std::string_view::npos;
}

}  // namespace thalweg::sif

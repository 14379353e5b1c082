#pragma once

#include <fmt/core.h>

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace thalweg::sif {

/// A fault at a line of the file being read. read() turns it into an InputError.
struct Fault : std::runtime_error {
  Fault(int at_line, const std::string& cause) : std::runtime_error(cause), line(at_line) {}
  int line;
};

template <class... Args>
[[noreturn]] void fail(int line, fmt::format_string<Args...> format, Args&&... args) {
  throw Fault(line, fmt::format(format, std::forward<Args>(args)...));
}

/// A line that is neither blank nor a comment. Data cards have fixed columns:
///
///     field     1     2      3       4       5       6      expression
///     columns   2–3   5–14   15–24   25–36   40–49   50–61  25–65
struct Card {
  int line;
  std::string_view text;

  /// An indicator card opens a section.
  bool is_indicator() const { return text.front() != ' '; }
  /// The first 14 columns of an indicator card.
  std::string_view keyword() const;
  /// Field 1 to 6, without surrounding blanks. A "$" that opens field 3 or 5 starts a comment.
  std::string_view field(int number) const;
  std::string_view expression() const;
  /// Field 4 or 6 as Fortran reads it: blanks are ignored, and an empty field is zero.
  double number(int field_number) const;
  /// Throws a Fault if a tab or a multi-byte character has shifted the columns.
  void check_columns() const;

 private:
  std::string_view columns(std::size_t first, std::size_t last) const;
};

std::vector<Card> split_into_cards(std::string_view text);

/// A number in Fortran's notation, such as 1.5D-3 or 1.5-3; NaN if it is none.
double parse_fortran_number(std::string_view text);

}  // namespace thalweg::sif

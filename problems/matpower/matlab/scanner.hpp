#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/text.hpp"
#include "problems/matpower/matlab/context.hpp"

namespace thalweg::matlab {

inline bool is_in_name(char c) { return is_letter(c) || is_digit(c) || c == '_'; }

/// Reads the words of MATLAB's language. What a blank or a quote means depends on where it stands, so the
/// parser asks for each word as it goes.
class Scanner {
 public:
  struct Place {
    std::size_t offset = 0;
    int line = 1;
  };

  Scanner(std::string_view text, Context& context) : text_(text), context_(context) {}

  [[noreturn]] void fail(std::string_view cause) const { throw InputError(context_.file(), line(), cause); }
  /// Says what stands here in place of `wanted`.
  [[noreturn]] void expected(std::string_view wanted) const;

  int line() const { return at_.line; }
  Place place() const { return at_; }
  /// Going back counts the text as work, since it will be read again.
  void go_to(Place place);

  /// A zero byte, which decoded text never has, is the end.
  char peek(std::size_t ahead = 0) const {
    return at_.offset + ahead < text_.size() ? text_[at_.offset + ahead] : '\0';
  }
  bool sees(std::string_view word) const { return text_.substr(at_.offset).starts_with(word); }
  bool take(char c);
  bool take(std::string_view word);

  /// Blanks, comments and continuations, but no line end. Returns whether there were any.
  bool skip_space();
  /// Also line ends, commas and semicolons. Returns false at the end of the text.
  bool skip_to_statement();
  bool at_end_of_statement() const;

  /// Empty if there is none.
  std::string_view peek_name() const;
  std::string_view read_name();
  double read_number();
  /// With its quotes.
  std::string_view read_string();
  /// If the rest of a matrix's row has nothing but numbers, appends them. Otherwise it reads nothing.
  bool read_plain_row(std::vector<double>& entries);

  // These pass over code without parsing it, so code that does not run may use the whole language.
  void skip_statement();
  /// Stops before the keyword that ends this block or begins its next part, and returns it. All the ways of
  /// spelling "end" are returned as that, and the end of the text as "".
  std::string_view skip_block();
  /// The keyword here, if it is one that skip_block stops at. Otherwise "".
  std::string_view peek_closing_keyword() const;

 private:
  std::string_view take_rest_of_line();
  void skip_comment();
  std::size_t end_of_string() const;
  void skip_word(int& brackets);

  std::string_view text_;
  Context& context_;
  Place at_;
};

/// What a string with its quotes stands for.
std::string unquoted(std::string_view literal);

}  // namespace thalweg::matlab

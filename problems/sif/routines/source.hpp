#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "problems/sif/cards.hpp"

// The text of fixed-form Fortran, in which blanks mean nothing and no word is reserved.

namespace thalweg::sif {

/// A statement with its continuation lines, in upper case and without blanks. Since text cannot change a
/// number, each character or Hollerith constant is reduced to one "'".
struct SourceStatement {
  int line;
  int label;  ///< 0 if it has none
  std::string text;
};

std::vector<SourceStatement> join_statements(std::span<const Card> lines);

/// Each of these removes what it returns from the front of `text`.
bool take_word(std::string_view& text, std::string_view word);
/// Empty if no name stands there.
std::string_view take_name(std::string_view& text);
/// 0 if no label stands there.
int take_label(std::string_view& text);
/// What stands between "(" and its ")". Throws a Fault.
std::string_view take_parenthesised(std::string_view& text, int line);

/// The position of the first `mark` outside parentheses, or npos.
std::size_t find_outside(std::string_view text, char mark);
/// The pieces between the separators outside parentheses. Empty text has none.
std::vector<std::string_view> split_outside(std::string_view text, char separator = ',');

/// Whether the statement is NAME = ... or NAME(...) = ..., whatever keyword the name starts with.
bool is_assignment(std::string_view text);

}  // namespace thalweg::sif

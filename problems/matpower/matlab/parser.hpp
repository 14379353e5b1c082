#pragma once

#include "problems/matpower/matlab/scanner.hpp"
#include "problems/matpower/matlab/value.hpp"

namespace thalweg::matlab {

/// An expression. It points into the text.
struct Node {
  enum class Kind : std::uint8_t {
    number,
    string,  ///< `word`, with its quotes
    name,
    end,    ///< in an index
    colon,  ///< as a whole index
    unary,  ///< `word` is the operator, which may be a transposition
    binary,
    range,
    field,       ///< of the first child: the one called `word`, or what the second child says
    index,       ///< or a call: the first child with the others in parentheses
    cell_index,  ///< in braces
    matrix,      ///< of rows and tables
    cells,       ///< of rows
    row,
    table,       ///< consecutive rows of plain numbers
    unsupported  ///< `word` says what it is
  };

  Kind kind;
  int line;
  std::string_view word;
  double number = 0;
  Shared table;
  std::vector<Node> children;
  int height = 1;
};

/// Reads as far as the expression goes. Throws InputError.
Node parse_expression(Scanner& scanner, Context& context);

}  // namespace thalweg::matlab

#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/types.hpp"

namespace thalweg::matpower {

/// What a case file assigns to one field. A number is a matrix of one entry.
struct Field {
  int line = 0;
  std::string text;  ///< of a string
  Index columns = 0;
  std::vector<double> values;  ///< row by row
  std::vector<int> row_lines;

  Index rows() const { return size_of(row_lines); }
  std::span<const double> row(Index i) const {
    return std::span(values).subspan(std::size_t{1} * i * columns, columns);
  }
};

struct Script {
  std::string name;
  std::map<std::string, Field, std::less<>> fields;
  int last_line = 1;
};

/// Reads the part of MATLAB's language that case files are written in: a function that assigns numbers,
/// strings, matrices and cell arrays to the fields of its result. Throws InputError for anything else, since
/// code that is passed over could change the case.
Script read_script(std::string_view text, std::string_view file);

}  // namespace thalweg::matpower

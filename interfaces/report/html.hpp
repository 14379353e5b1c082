#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace thalweg::report {

/// Text for an element or a quoted attribute of HTML or SVG.
std::string escaped(std::string_view text);

struct Cell {
  static Cell number(double value, std::string_view format);

  std::string text;
  std::string_view style;  ///< a class of the page's style sheet
  std::string hint;        ///< shown under the pointer
};

/// A heading over several columns.
struct ColumnGroup {
  std::string title;
  int columns;
};

/// A click on a heading sorts the rows.
std::string table(const std::vector<ColumnGroup>& groups, const std::vector<Cell>& headings,
                  const std::vector<std::vector<Cell>>& rows);

/// A page that needs no other file. An input with the id "filter" hides the last table's rows that lack its
/// text.
std::string page(std::string_view title, std::string_view body);

}  // namespace thalweg::report

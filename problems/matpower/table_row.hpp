#pragma once

#include <fmt/core.h>

#include <cmath>

#include "problems/matpower/columns.hpp"
#include "problems/matpower/matlab/value.hpp"

namespace thalweg::matpower {

/// Reads a row of the table with these columns, and blames its line for what is wrong with it.
template <const auto& Names>
class TableRow {
 public:
  TableRow(const matlab::Value& table, Index i, std::string_view file)
      : values_(table.row(i)), line_(table.line_of_row(i)), file_(file) {}

  [[noreturn]] void fail(std::string_view cause) const { throw InputError(file_, line_, cause); }
  Index columns() const { return size_of(values_); }

  /// May be infinite. A column that the table lacks is 0.
  double limit(ColumnOf<Names> column) const { return defined(column); }
  double operator()(ColumnOf<Names> column) const { return finite(column); }

  double finite(Column column) const {
    const double value = defined(column);
    if (std::isinf(value)) fail(fmt::format("{}, in column {}, is infinite", column.name, column.place + 1));
    return value;
  }

  std::int64_t whole(ColumnOf<Names> column, double least, double most) const {
    const double value = defined(column);
    if (value != std::trunc(value) || value < least || value > most)
      fail(fmt::format("{}, in column {}, is {}: it should be a whole number from {} to {}", column.name,
                       column.place + 1, value, least, most));
    return static_cast<std::int64_t>(value);
  }

  std::int64_t bus_number(ColumnOf<Names> column) const { return whole(column, 0, 1e15); }

 private:
  double defined(Column column) const {
    const double value = column.place < columns() ? values_[column.place] : 0;
    if (std::isnan(value)) fail(fmt::format("{}, in column {}, is NaN", column.name, column.place + 1));
    return value;
  }

  std::span<const double> values_;
  int line_;
  std::string_view file_;
};

}  // namespace thalweg::matpower

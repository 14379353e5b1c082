#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "problems/matpower/matlab/context.hpp"

namespace thalweg::matlab {

struct Value;

/// Values are shared until one of their holders changes them. See `own`.
using Shared = std::shared_ptr<Value>;

/// What a variable holds. A number is a matrix of one entry.
struct Value {
  enum class Kind : std::uint8_t { numbers, logical, text, cells, structure, unknown };

  Kind kind = Kind::numbers;
  Index rows = 0, columns = 0;
  std::vector<double> entries;     ///< row by row, as files have them
  std::string text;                ///< of a string
  std::vector<Shared> items;       ///< cells, row by row, or a structure's fields
  std::vector<std::string> names;  ///< of those fields
  int line = 0;                    ///< of the assignment
  std::vector<int> row_lines;      ///< where each row was written down, if that is known
  std::optional<Unsupported> why_unknown;

  bool is_matrix() const { return kind == Kind::numbers || kind == Kind::logical; }
  Index size() const { return rows * columns; }
  bool is_vector() const { return rows == 1 || columns == 1; }

  double& at(Index i, Index j) { return entries[i * columns + j]; }
  double at(Index i, Index j) const { return entries[i * columns + j]; }
  /// MATLAB counts entries down the columns. This is where the k-th is stored.
  Index place(Index k) const { return k % rows * columns + k / rows; }
  double& operator[](Index k) { return entries[place(k)]; }
  double operator[](Index k) const { return entries[place(k)]; }
  std::span<const double> row(Index i) const { return std::span(entries).subspan(i * columns, columns); }
  int line_of_row(Index i) const { return i < size_of(row_lines) ? row_lines[i] : line; }

  /// Null if there is no such field.
  Shared field(std::string_view name) const;
  /// Adds a null one if there is none.
  Shared& field_to_set(std::string_view name);
};

Shared make_number(double number, Value::Kind kind = Value::Kind::numbers);
inline Shared make_logical(bool truth) { return make_number(truth ? 1 : 0, Value::Kind::logical); }
Shared make_text(std::string text);
Shared make_structure();
/// Of zeros. The sizes are not narrowed until the context has allowed them.
Shared make_matrix(double rows, double columns, Context& context, Value::Kind kind = Value::Kind::numbers);
Shared make_vector(std::vector<double> entries, bool as_row);

/// The value, for changing: copied first, if another holds it too.
Value& own(Shared& value, Context& context);

/// Counts a value in full when it goes into a structure or a cell. Sharing could otherwise build one that
/// takes for ever to write out, or that is too deep to destroy.
void count_as_part(const Value& value, Context& context, int depth = 1);

// Each of these throws if the value is of another kind, or unknown.
const Value& known(const Value& value);
const Value& as_matrix(const Value& value, const Context& context);
double as_number(const Value& value, const Context& context);
const std::string& as_text(const Value& value, const Context& context);
/// As `if` sees it: it has entries, and none is 0.
bool is_true(const Value& value, Context& context);

/// Throws unless it is a name of at most 63 characters, as in MATLAB.
void check_field_name(std::string_view name, const Context& context);

/// Such as "3×4".
std::string shape_of(const Value& value);

}  // namespace thalweg::matlab

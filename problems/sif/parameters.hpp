#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <vector>

#include "problems/sif/cards.hpp"
#include "problems/sif/name_table.hpp"

namespace thalweg::sif {

/// A name on a card. With indices, as in X(I,J), it stands for the stem followed by the values of those
/// integer parameters: X3,4. As in CUTEst, anything after the ")" is ignored.
struct Name {
  std::string_view stem;
  std::array<Index, 4> indices{};
  int index_count = 0;

  bool empty() const { return stem.empty() && index_count == 0; }
  bool is(std::string_view word) const { return index_count == 0 && stem == word; }
};

/// A data card, parsed once however often a loop repeats it.
struct Statement {
  Card card;
  std::string_view code;  ///< field 1
  Name second, third, fifth;
  std::array<Index, 3> slots{};  ///< of the parameters in fields 2, 3 and 5, where they have no indices
  std::array<std::optional<double>, 2> numbers;

  /// Field 4 or 6.
  double number(int field);
};

/// The integer and real parameters of the data part, and the cards that assign them.
class Parameters {
 public:
  static bool is_assignment(std::string_view code);

  /// With `arrays`, names may have indices.
  Statement parse(const Card& card, bool arrays);

  void assign(Statement& statement);

  /// Field 2, 3 or 5 as a parameter.
  std::int64_t integer(Statement& statement, int field);
  double real(Statement& statement, int field);
  void set_integer(Statement& statement, std::int64_t value);

  /// Takes the value from the integer in field 2.
  void forget_integer(Statement& statement) { integers_[integer_slot(statement, 2)].reset(); }
  /// The number by which Name::indices refers to the integer in a field.
  Index integer_slot(Statement& statement, int field);
  Index reals() const { return size_of(reals_); }

  /// The name with its indices filled in. Valid until the next call.
  std::string_view expand(const Name& name, int line);

 private:
  Name parse_name(std::string_view text, bool arrays, int line);
  Index integer_slot(std::string_view name);
  Index real_slot(Statement& statement, int field);
  std::int64_t integer_in(Index slot, int line) const;
  std::int64_t integer_result(Statement& statement);
  double real_result(Statement& statement);

  NameTable integer_names_, real_names_;
  std::vector<std::optional<std::int64_t>> integers_;
  std::vector<double> reals_;  ///< NaN until assigned
  std::array<char, 96> expanded_{};
};

}  // namespace thalweg::sif

// The functions that make matrices and structures, and that describe them.

#include "problems/matpower/matlab/functions.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/text.hpp"

namespace thalweg::matlab {
namespace {

double as_count(double number, const Call& call) {
  if (number != std::trunc(number))
    call.context.fail(fmt::format("a size for '{}' is {}, not a whole number", call.name, number));
  return std::max(number, 0.0);
}

/// From the arguments (), (n), ([rows, columns]) or (rows, columns), which begin at `first`.
std::pair<double, double> requested_shape(const Call& call, std::size_t first) {
  if (call.count() == first) return {1, 1};
  if (call.count() == first + 1 && call.matrix(first).size() == 2)
    return {as_count(call.value(first)[0], call), as_count(call.value(first)[1], call)};
  return {as_count(call.number(first), call), as_count(call.number(call.count() - 1), call)};
}

Function filling_with(double entry, Value::Kind kind = Value::Kind::numbers) {
  return {0, 2, [=](const Call& call) {
            const auto [rows, columns] = requested_shape(call, 0);
            const Shared matrix = make_matrix(rows, columns, call.context, kind);
            std::ranges::fill(matrix->entries, entry);
            return Values{matrix};
          }};
}

Function constant_of(double number) {
  return {0, 0, [=](const Call&) { return Values{make_number(number)}; }};
}

Function measuring(Index (*measure)(const Value&)) {
  return {1, 1, [=](const Call& call) { return Values{make_number(measure(call.value(0)))}; }};
}

Function testing_for(bool (*test)(const Value&)) {
  return {1, 1, [=](const Call& call) { return Values{make_logical(test(call.value(0)))}; }};
}

Values identity_matrix(const Call& call) {
  const auto [rows, columns] = requested_shape(call, 0);
  const Shared matrix = make_matrix(rows, columns, call.context);
  for (Index i = 0; i < std::min(matrix->rows, matrix->columns); ++i) matrix->at(i, i) = 1;
  return {matrix};
}

Values evenly_spaced(const Call& call) {
  const double first = call.number(0), last = call.number(1);
  const Shared row = make_matrix(1, call.count() > 2 ? as_count(call.number(2), call) : 100, call.context);
  const Index steps = row->columns - 1;
  for (Index k = 0; k <= steps; ++k) row->entries[k] = k == steps ? last : first + k * (last - first) / steps;
  return {row};
}

Values tiled(const Call& call) {
  const Value& tile = call.matrix(0);
  const auto [down, across] = requested_shape(call, 1);
  const Shared matrix = make_matrix(down * tile.rows, across * tile.columns, call.context, tile.kind);
  for (Index i = 0; i < matrix->rows; ++i) {
    for (Index j = 0; j < matrix->columns; ++j) matrix->at(i, j) = tile.at(i % tile.rows, j % tile.columns);
  }
  return {matrix};
}

Values reshaped(const Call& call) {
  const Value& source = call.matrix(0);
  const auto shape = [&]() -> std::pair<double, double> {
    if (call.count() == 3 && call.value(1).size() == 0)
      return {source.size() / call.number(2), call.number(2)};
    if (call.count() == 3 && call.value(2).size() == 0)
      return {call.number(1), source.size() / call.number(1)};
    return requested_shape(call, 1);
  }();
  const Shared matrix =
      make_matrix(as_count(shape.first, call), as_count(shape.second, call), call.context, source.kind);
  if (matrix->size() != source.size())
    call.context.fail(
        fmt::format("a {} matrix cannot be reshaped to {}", shape_of(source), shape_of(*matrix)));
  for (Index k = 0; k < source.size(); ++k) (*matrix)[k] = source[k];
  return {matrix};
}

Values sizes(const Call& call) {
  const double rows = call.value(0).rows, columns = call.value(0).columns;
  if (call.count() == 2)
    return {make_number(call.number(1) == 1 ? rows : (call.number(1) == 2 ? columns : 1))};
  if (call.results > 1) return {make_number(rows), make_number(columns)};
  return {make_vector({rows, columns}, true)};
}

Values equality(const Call& call) {
  const Value &a = call.value(0), &b = call.value(1);
  if (a.kind == Value::Kind::text && b.kind == Value::Kind::text) {
    call.context.spend(a.size());
    return {make_logical(a.text == b.text)};
  }
  return {make_logical(call.matrix(0).entries == call.matrix(1).entries && a.rows == b.rows)};
}

/// Compares a string with another, or with each of a cell array's.
Values same_text(const Call& call) {
  const bool second_is_cells = call.value(1).kind == Value::Kind::cells;
  const Value &each = call.value(second_is_cells ? 1 : 0), &wanted = call.value(second_is_cells ? 0 : 1);
  if (wanted.kind == Value::Kind::cells) call.unsupported_form();
  const auto matches = [&](const Value& other) {
    if (known(other).kind != Value::Kind::text || wanted.kind != Value::Kind::text) return false;
    call.context.spend(other.size() + wanted.size());
    return call.name == "strcmpi" ? upper_case(other.text) == upper_case(wanted.text)
                                  : other.text == wanted.text;
  };
  if (each.kind != Value::Kind::cells) return {make_logical(matches(each))};
  const Shared mask = make_matrix(each.rows, each.columns, call.context, Value::Kind::logical);
  for (Index k = 0; k < each.size(); ++k) mask->entries[k] = matches(*each.items[k]) ? 1 : 0;
  return {mask};
}

Values new_structure(const Call& call) {
  if (call.count() % 2 != 0) call.unsupported_form();
  const Shared structure = make_structure();
  for (std::size_t k = 0; k < call.count(); k += 2) {
    if (call.arguments[k + 1]->kind == Value::Kind::cells) call.context.unsupported("an array of structures");
    check_field_name(call.text(k), call.context);
    structure->field_to_set(call.text(k)) = call.arguments[k + 1];
  }
  count_as_part(*structure, call.context);
  return {structure};
}

Values has_field(const Call& call) {
  call.context.spend(size_of(call.value(0).names));
  return {make_logical(call.value(0).field(call.text(1)) != nullptr)};
}

Values without_field(const Call& call) {
  Shared copy = call.arguments[0];
  known(*copy);
  Value& structure = own(copy, call.context);
  for (const Shared& name :
       call.value(1).kind == Value::Kind::cells ? call.value(1).items : Values{call.arguments[1]}) {
    call.context.spend(size_of(structure.names));
    const auto found = std::ranges::find(structure.names, as_text(*name, call.context));
    if (found == structure.names.end())
      call.context.fail(fmt::format("there is no field '{:.63}'", name->text));
    structure.items.erase(structure.items.begin() + (found - structure.names.begin()));
    structure.names.erase(found);
  }
  return {copy};
}

Functions all_standard_functions() {
  constexpr std::size_t many = 1000;
  Functions functions{
      {"pi", constant_of(std::numbers::pi)},
      {"eps", constant_of(machine_epsilon)},
      {"realmax", constant_of(std::numeric_limits<double>::max())},
      {"realmin", constant_of(std::numeric_limits<double>::min())},
      {"nargin", constant_of(0)},
      {"nargout", constant_of(1)},
      {"zeros", filling_with(0)},
      {"ones", filling_with(1)},
      {"Inf", filling_with(infinity)},
      {"inf", filling_with(infinity)},
      {"NaN", filling_with(not_a_number)},
      {"nan", filling_with(not_a_number)},
      {"true", filling_with(1, Value::Kind::logical)},
      {"false", filling_with(0, Value::Kind::logical)},
      {"eye", {0, 2, identity_matrix}},
      {"linspace", {2, 3, evenly_spaced}},
      {"repmat", {2, 3, tiled}},
      {"reshape", {2, 3, reshaped}},
      {"transpose", {1, 1, [](const Call& call) { return Values{transposed(call.value(0), call.context)}; }}},
      {"horzcat",
       {0, many, [](const Call& call) { return Values{join_side_by_side(call.arguments, call.context)}; }}},
      {"vertcat",
       {0, many, [](const Call& call) { return Values{join_downwards(call.arguments, {}, call.context)}; }}},
      {"size", {1, 2, sizes}},
      {"numel", measuring([](const Value& value) { return value.size(); })},
      {"length", measuring([](const Value& value) {
         return value.size() == 0 ? 0 : std::max(value.rows, value.columns);
       })},
      {"isempty", testing_for([](const Value& value) { return value.size() == 0; })},
      {"isscalar", testing_for([](const Value& value) { return value.size() == 1; })},
      {"isnumeric", testing_for([](const Value& value) { return value.kind == Value::Kind::numbers; })},
      {"ischar", testing_for([](const Value& value) { return value.kind == Value::Kind::text; })},
      {"isstruct", testing_for([](const Value& value) { return value.kind == Value::Kind::structure; })},
      {"isequal", {2, 2, equality}},
      {"strcmp", {2, 2, same_text}},
      {"strcmpi", {2, 2, same_text}},
      {"struct", {0, many, new_structure}},
      {"isfield", {2, 2, has_field}},
      {"rmfield", {2, 2, without_field}}};
  functions.merge(searching_functions());
  return functions;
}

}  // namespace

const Value& Call::matrix(std::size_t k) const {
  const Value& argument = as_matrix(*arguments[k], context);
  context.spend(argument.size());
  return argument;
}

void Call::unsupported_form() const { context.unsupported(fmt::format("this form of '{}'", name)); }

const Functions& standard_functions() {
  static const Functions functions = all_standard_functions();
  return functions;
}

}  // namespace thalweg::matlab

#include "problems/matpower/matlab/indexing.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace thalweg::matlab {
namespace {

using Places = std::vector<Index>;

/// From 0.
Places places_of(const Shared& subscript, Index all, Context& context) {
  context.spend(subscript ? as_matrix(*subscript, context).size() : all);
  Places places(subscript ? 0 : all);
  std::iota(places.begin(), places.end(), 0);
  for (Index k = 0; subscript && k < subscript->size(); ++k) {
    const double entry = (*subscript)[k];
    if (subscript->kind == Value::Kind::logical) {
      if (entry != 0) places.push_back(k);
    } else if (entry >= 1 && entry <= 1e9 && entry == std::trunc(entry)) {
      places.push_back(static_cast<Index>(entry) - 1);
    } else {
      context.fail(fmt::format("the index {} should be a whole number from 1 to 10^9", entry));
    }
  }
  return places;
}

Index reach_of(const Places& places) { return places.empty() ? 0 : std::ranges::max(places) + 1; }

void check_subscript_count(Arguments subscripts, const Context& context) {
  if (subscripts.empty() || subscripts.size() > 2)
    context.unsupported(fmt::format("indexing with {} subscripts", subscripts.size()));
}

Places existing_places(const Value& value, Arguments subscripts, std::size_t position, Context& context) {
  const Index all = extent(value, position, subscripts.size());
  Places places = places_of(subscripts[position], all, context);
  if (reach_of(places) > all) {
    const std::string_view what = subscripts.size() == 1 ? "entry" : (position == 0 ? "row" : "column");
    context.fail(fmt::format("a {} matrix has no {} {}", shape_of(value), what, reach_of(places)));
  }
  return places;
}

Shared select_by_count(const Value& value, Arguments subscripts, Context& context) {
  const Places places = existing_places(value, subscripts, 0, context);
  const Value* subscript = subscripts[0].get();
  Index rows = size_of(places), columns = 1;
  if (subscript != nullptr && subscript->is_vector()) {
    // A vector keeps its own direction.
    if (value.is_vector() && value.size() != 1 ? value.rows == 1 : subscript->rows == 1)
      std::swap(rows, columns);
  } else if (subscript != nullptr && subscript->kind == Value::Kind::numbers) {
    rows = subscript->rows;
    columns = subscript->columns;
  }
  Shared result = make_matrix(rows, columns, context, value.kind);
  for (Index k = 0; k < size_of(places); ++k) (*result)[k] = value[places[k]];
  return result;
}

void grow(Value& target, Index rows, Index columns, Context& context) {
  if (rows <= target.rows && columns <= target.columns) return;
  if (columns <= target.columns) {  // rows are appended in place, which keeps a loop that adds them linear
    const Shared more = make_matrix(rows - target.rows, target.columns, context);
    checked_index(target.entries.size() + more->entries.size(), "entries in a matrix");
    target.entries.insert(target.entries.end(), more->entries.begin(), more->entries.end());
    target.rows = rows;
    return;
  }
  const Shared grown = make_matrix(std::max(rows, target.rows), columns, context);
  for (Index i = 0; i < target.rows; ++i) std::ranges::copy(target.row(i), &grown->at(i, 0));
  target.rows = grown->rows;
  target.columns = columns;
  target.entries = std::move(grown->entries);
}

void assign_by_count(Value& target, const Shared& subscript, const Value& source, Context& context) {
  const Places places = places_of(subscript, target.size(), context);
  if (source.size() != 1 && source.size() != size_of(places))
    context.fail(fmt::format("{} values are assigned to {} entries", source.size(), places.size()));
  if (const Index reach = reach_of(places); reach > target.size()) {
    if (target.rows > 1 && target.columns != 1)
      context.fail(fmt::format("a {} matrix has no entry {}", shape_of(target), reach));
    grow(target, target.rows > 1 ? reach : 1, target.rows > 1 ? 1 : reach, context);
  }
  for (Index k = 0; k < size_of(places); ++k) target[places[k]] = source[k % source.size()];
}

/// A mask of the places that a subscript leaves out.
Shared complement(const Value& target, Arguments subscripts, std::size_t position, Context& context) {
  Shared mask = make_matrix(1, extent(target, position, subscripts.size()), context, Value::Kind::logical);
  std::ranges::fill(mask->entries, 1);
  for (const Index k : existing_places(target, subscripts, position, context)) mask->entries[k] = 0;
  return mask;
}

}  // namespace

Index extent(const Value& value, std::size_t position, std::size_t count) {
  if (count == 1) return known(value).size();
  return position == 0 ? known(value).rows : (position == 1 ? known(value).columns : 1);
}

Shared select(const Value& value, Arguments subscripts, Context& context) {
  as_matrix(value, context);
  check_subscript_count(subscripts, context);
  if (subscripts.size() == 1) return select_by_count(value, subscripts, context);
  const Places rows = existing_places(value, subscripts, 0, context);
  const Places columns = existing_places(value, subscripts, 1, context);
  Shared result = make_matrix(size_of(rows), size_of(columns), context, value.kind);
  for (Index i = 0; i < result->rows; ++i) {
    for (Index j = 0; j < result->columns; ++j) result->at(i, j) = value.at(rows[i], columns[j]);
    if (!value.row_lines.empty()) result->row_lines.push_back(value.line_of_row(rows[i]));
  }
  return result;
}

Shared select_cell(const Value& value, Arguments subscripts, Context& context) {
  if (known(value).kind != Value::Kind::cells) context.fail("only a cell array is indexed with braces");
  check_subscript_count(subscripts, context);
  const Places first = existing_places(value, subscripts, 0, context);
  const Places last = existing_places(value, subscripts, subscripts.size() - 1, context);
  if (first.size() != 1 || last.size() != 1) context.unsupported("taking several cells at once");
  return value.items[subscripts.size() == 1 ? value.place(first[0]) : first[0] * value.columns + last[0]];
}

void assign_entries(Value& target, Arguments subscripts, const Value& source, Context& context) {
  as_matrix(target, context);
  as_matrix(source, context);
  check_subscript_count(subscripts, context);
  const bool is_new = target.rows == 0 && target.columns == 0;
  if (is_new || source.kind == Value::Kind::numbers) target.kind = source.kind;
  if (subscripts.size() == 1) return assign_by_count(target, subscripts[0], source, context);

  // In a new matrix, ":" takes its length from the source, and a vector turns to fit.
  const auto all = [&](std::size_t position) {
    if (!is_new) return extent(target, position, 2);
    const Shared& other = subscripts[1 - position];
    return other && other->size() == 1 && source.is_vector() ? source.size() : extent(source, position, 2);
  };
  const Places rows = places_of(subscripts[0], all(0), context),
               columns = places_of(subscripts[1], all(1), context);
  const Index height = size_of(rows), width = size_of(columns);
  const double count = static_cast<double>(height) * width;
  context.spend(count);
  const bool alike = count == source.size() && (count == 0 || height == source.rows ||
                                                (source.is_vector() && (height == 1 || width == 1)));
  if (source.size() != 1 && !alike)
    context.fail(fmt::format("a {} matrix is assigned to {}×{} entries", shape_of(source), height, width));
  if (count == 0) return;
  grow(target, reach_of(rows), reach_of(columns), context);
  for (Index i = 0; i < height; ++i) {
    for (Index j = 0; j < width; ++j)
      target.at(rows[i], columns[j]) = source.entries[source.size() == 1 ? 0 : i * width + j];
  }
}

Shared without_entries(const Value& target, Arguments subscripts, Context& context) {
  as_matrix(target, context);
  check_subscript_count(subscripts, context);
  const Shared first = complement(target, subscripts, 0, context);
  const auto has_only = [](const Shared& mask, double entry) {
    return std::ranges::count(mask->entries, entry) == mask->size();
  };
  if (subscripts.size() == 1)
    return select(target, has_only(first, 1) ? std::vector<Shared>(2) : std::vector{first}, context);
  const Shared second = complement(target, subscripts, 1, context);
  if (!subscripts[1] || (subscripts[0] && has_only(second, 0)))
    return select(target, std::array{first, Shared()}, context);
  if (!has_only(first, 0)) context.fail("only whole rows or whole columns can be deleted");
  return select(target, std::array{Shared(), second}, context);
}

}  // namespace thalweg::matlab

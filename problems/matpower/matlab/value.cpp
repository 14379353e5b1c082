#include "problems/matpower/matlab/value.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "problems/matpower/matlab/scanner.hpp"

namespace thalweg::matlab {
namespace {

/// In steps, of which an entry takes one.
double bulk_of(const Value& value) {
  double bulk = static_cast<double>(value.entries.size() + value.text.size() + 24 * value.items.size());
  for (const std::string& name : value.names) bulk += static_cast<double>(name.size());
  return bulk;
}

std::string_view description_of(const Value& value) {
  switch (value.kind) {
    case Value::Kind::text: return "a string";
    case Value::Kind::cells: return "a cell array";
    case Value::Kind::structure: return "a structure";
    default: return "a matrix";
  }
}

}  // namespace

Shared Value::field(std::string_view name) const {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? nullptr : items[found - names.begin()];
}

Shared& Value::field_to_set(std::string_view name) {
  if (const auto found = std::ranges::find(names, name); found != names.end())
    return items[found - names.begin()];
  names.emplace_back(name);
  return items.emplace_back();
}

Shared make_number(double number, Value::Kind kind) {
  return std::make_shared<Value>(Value{kind, 1, 1, {number}});
}

Shared make_text(std::string text) {
  const Index length = size_of(text);
  return std::make_shared<Value>(Value{Value::Kind::text, std::min(length, 1), length, {}, std::move(text)});
}

Shared make_structure() { return std::make_shared<Value>(Value{Value::Kind::structure, 1, 1}); }

Shared make_matrix(double rows, double columns, Context& context, Value::Kind kind) {
  constexpr double most_entries = 2e8;
  const double bulk = std::max(rows, 1.0) * std::max(columns, 1.0);
  if (!(bulk <= most_entries))
    context.fail(fmt::format("a matrix of {}×{}: the limit is 200 million entries", rows, columns));
  context.spend(bulk);
  return std::make_shared<Value>(Value{kind, static_cast<Index>(rows), static_cast<Index>(columns),
                                       std::vector<double>(static_cast<std::size_t>(rows * columns))});
}

Shared make_vector(std::vector<double> entries, bool as_row) {
  const Index count = size_of(entries);
  return std::make_shared<Value>(
      Value{Value::Kind::numbers, as_row ? 1 : count, as_row ? count : 1, std::move(entries)});
}

Value& own(Shared& value, Context& context) {
  if (value.use_count() > 1) {
    context.spend(bulk_of(*value));
    value = std::make_shared<Value>(*value);
  }
  return *value;
}

void count_as_part(const Value& value, Context& context, int depth) {
  constexpr int deepest = 32;
  if (depth > deepest) context.fail(fmt::format("structures and cells may be nested {} deep", deepest));
  context.spend(bulk_of(value));
  for (const Shared& item : value.items) count_as_part(*item, context, depth + 1);
}

const Value& known(const Value& value) {
  if (value.why_unknown) throw Unsupported(*value.why_unknown);
  return value;  // NOLINT(bugprone-return-const-ref-from-parameter): values live in a Shared
}

const Value& as_matrix(const Value& value, const Context& context) {
  if (!known(value).is_matrix())
    context.unsupported(fmt::format("{} in place of numbers", description_of(value)));
  return value;  // NOLINT(bugprone-return-const-ref-from-parameter): values live in a Shared
}

double as_number(const Value& value, const Context& context) {
  if (as_matrix(value, context).size() != 1)
    context.unsupported(fmt::format("a {} matrix in place of one number", shape_of(value)));
  return value.entries[0];
}

const std::string& as_text(const Value& value, const Context& context) {
  if (known(value).kind != Value::Kind::text)
    context.unsupported(fmt::format("{} in place of a string", description_of(value)));
  return value.text;
}

bool is_true(const Value& value, Context& context) {
  const std::vector<double>& entries = as_matrix(value, context).entries;
  context.spend(value.size());
  if (std::ranges::any_of(entries, [](double entry) { return std::isnan(entry); }))
    context.fail("NaN is neither true nor false");
  return !entries.empty() && std::ranges::find(entries, 0.0) == entries.end();
}

void check_field_name(std::string_view name, const Context& context) {
  if (name.empty() || name.size() > 63 || is_digit(name[0]) || !std::ranges::all_of(name, is_in_name))
    context.fail(fmt::format("'{:.70}' cannot be the name of a field", name));
}

std::string shape_of(const Value& value) { return fmt::format("{}×{}", value.rows, value.columns); }

}  // namespace thalweg::matlab

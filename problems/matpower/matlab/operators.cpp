#include "problems/matpower/matlab/operators.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace thalweg::matlab {
namespace {

constexpr double radians_per_degree = std::numbers::pi / 180;

/// What a function yields: numbers; truth; or numbers, where NaN shows that MATLAB's result is complex.
enum class Yields : std::uint8_t { numbers, truth, roots };

struct EntryFunction {
  std::string_view name;
  std::size_t arguments;
  double (*function)(double, double);
  Yields yields = Yields::numbers;
};

double truth_of(bool holds) { return holds ? 1 : 0; }

/// Exact at multiples of 90°.
double sine_of_degrees(double angle) {
  return std::fmod(angle, 180) == 0 ? 0 : std::sin(std::fmod(angle, 360) * radians_per_degree);
}

/// A quotient that is whole but for rounding leaves nothing, so that rem(0.3, 0.1) is 0.
double remainder_of(double a, double b) {
  const double quotient = a / b;
  const bool nearly_whole = std::abs(quotient - std::round(quotient)) <= machine_epsilon * std::abs(quotient);
  return b != std::trunc(b) && nearly_whole ? 0 : std::fmod(a, b);
}

double modulus_of(double a, double b) {
  if (b == 0) return a;
  const double rest = remainder_of(a, b);
  return rest != 0 && (rest < 0) != (b < 0) ? rest + b : rest;
}

#define OF_ONE(formula) 1, [](double a, double) -> double { return formula; }
#define OF_TWO(formula) 2, [](double a, double b) -> double { return formula; }
constexpr EntryFunction entry_functions[] = {
    {"+", OF_TWO(a + b)},
    {"-", OF_TWO(a - b)},
    {".*", OF_TWO(b* a)},
    {"./", OF_TWO(a / b)},
    {".\\", OF_TWO(b / a)},
    {".^", OF_TWO(std::pow(a, b)), Yields::roots},
    {"==", OF_TWO(truth_of(a == b)), Yields::truth},
    {"~=", OF_TWO(truth_of(a != b)), Yields::truth},
    {"!=", OF_TWO(truth_of(a != b)), Yields::truth},
    {"<", OF_TWO(truth_of(a < b)), Yields::truth},
    {"<=", OF_TWO(truth_of(a <= b)), Yields::truth},
    {">", OF_TWO(truth_of(a > b)), Yields::truth},
    {">=", OF_TWO(truth_of(a >= b)), Yields::truth},
    {"&", OF_TWO(truth_of(a != 0 && b != 0)), Yields::truth},
    {"|", OF_TWO(truth_of(a != 0 || b != 0)), Yields::truth},
    {"-", OF_ONE(-a)},
    {"+", OF_ONE(a)},
    {"~", OF_ONE(truth_of(a == 0)), Yields::truth},
    {"!", OF_ONE(truth_of(a == 0)), Yields::truth},
    {"not", OF_ONE(truth_of(a == 0)), Yields::truth},
    {"and", OF_TWO(truth_of(a != 0 && b != 0)), Yields::truth},
    {"or", OF_TWO(truth_of(a != 0 || b != 0)), Yields::truth},
    {"xor", OF_TWO(truth_of((a != 0) != (b != 0))), Yields::truth},
    {"logical", OF_ONE(truth_of(a != 0)), Yields::truth},
    {"isinf", OF_ONE(truth_of(std::isinf(a))), Yields::truth},
    {"isnan", OF_ONE(truth_of(std::isnan(a))), Yields::truth},
    {"isfinite", OF_ONE(truth_of(std::isfinite(a))), Yields::truth},
    {"double", OF_ONE(a)},
    {"full", OF_ONE(a)},
    {"real", OF_ONE(a)},
    {"abs", OF_ONE(std::abs(a))},
    {"sign", OF_ONE(a == 0 || std::isnan(a) ? a : std::copysign(1.0, a))},
    {"floor", OF_ONE(std::floor(a))},
    {"ceil", OF_ONE(std::ceil(a))},
    {"fix", OF_ONE(std::trunc(a))},
    {"round", OF_ONE(std::round(a))},
    {"round", OF_TWO(std::round(a* std::pow(10, b)) / std::pow(10, b))},
    {"mod", OF_TWO(modulus_of(a, b))},
    {"rem", OF_TWO(remainder_of(a, b))},
    {"min", OF_TWO(std::fmin(a, b))},
    {"max", OF_TWO(std::fmax(a, b))},
    {"hypot", OF_TWO(std::hypot(a, b))},
    {"power", OF_TWO(std::pow(a, b)), Yields::roots},
    {"sqrt", OF_ONE(std::sqrt(a)), Yields::roots},
    {"exp", OF_ONE(std::exp(a))},
    {"log", OF_ONE(std::log(a)), Yields::roots},
    {"log2", OF_ONE(std::log2(a)), Yields::roots},
    {"log10", OF_ONE(std::log10(a)), Yields::roots},
    {"sin", OF_ONE(std::sin(a))},
    {"cos", OF_ONE(std::cos(a))},
    {"tan", OF_ONE(std::tan(a))},
    {"cot", OF_ONE(1 / std::tan(a))},
    {"sec", OF_ONE(1 / std::cos(a))},
    {"csc", OF_ONE(1 / std::sin(a))},
    {"asin", OF_ONE(std::asin(a)), Yields::roots},
    {"acos", OF_ONE(std::acos(a)), Yields::roots},
    {"atan", OF_ONE(std::atan(a))},
    {"atan2", OF_TWO(std::atan2(a, b))},
    {"sind", OF_ONE(sine_of_degrees(a))},
    {"cosd", OF_ONE(sine_of_degrees(a + 90))},
    {"tand", OF_ONE(sine_of_degrees(a) / sine_of_degrees(a + 90))},
    {"asind", OF_ONE(std::asin(a) / radians_per_degree), Yields::roots},
    {"acosd", OF_ONE(std::acos(a) / radians_per_degree), Yields::roots},
    {"atand", OF_ONE(std::atan(a) / radians_per_degree)},
    {"atan2d", OF_TWO(std::atan2(a, b) / radians_per_degree)},
    {"deg2rad", OF_ONE(radians_per_degree* a)},
    {"rad2deg", OF_ONE(a / radians_per_degree)},
    {"sinh", OF_ONE(std::sinh(a))},
    {"cosh", OF_ONE(std::cosh(a))},
    {"tanh", OF_ONE(std::tanh(a))},
    {"asinh", OF_ONE(std::asinh(a))},
    {"acosh", OF_ONE(std::acosh(a)), Yields::roots},
    {"atanh", OF_ONE(std::atanh(a)), Yields::roots}};
#undef OF_ONE
#undef OF_TWO

[[noreturn]] void sizes_differ(std::string_view name, const Value& a, const Value& b,
                               const Context& context) {
  context.fail(fmt::format("the sizes {} and {} do not fit '{}'", shape_of(a), shape_of(b), name));
}

Shared matrix_product(const Value& a, const Value& b, Context& context) {
  if (a.columns != b.rows) sizes_differ("*", a, b, context);
  Shared product = make_matrix(a.rows, b.columns, context);
  context.spend(static_cast<double>(product->size()) * a.columns);
  for (Index i = 0; i < a.rows; ++i) {
    for (Index k = 0; k < a.columns; ++k) {
      for (Index j = 0; j < b.columns; ++j) product->at(i, j) += a.at(i, k) * b.at(k, j);
    }
  }
  return product;
}

/// Those that have entries. They are logical together only if each is.
std::vector<std::size_t> filled_parts(Arguments parts, Value::Kind& kind, const Context& context) {
  std::vector<std::size_t> filled;
  kind = parts.empty() ? Value::Kind::numbers : Value::Kind::logical;
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (as_matrix(*parts[k], context).size() > 0) filled.push_back(k);
    if (parts[k]->kind == Value::Kind::numbers) kind = Value::Kind::numbers;
  }
  return filled;
}

}  // namespace

Shared apply_to_entries(std::string_view name, Arguments arguments, Context& context) {
  const auto* found = std::ranges::find_if(entry_functions, [&](const EntryFunction& each) {
    return each.arguments == arguments.size() && each.name == name;
  });
  if (found == std::end(entry_functions)) return nullptr;
  const Value &a = as_matrix(*arguments.front(), context), &b = as_matrix(*arguments.back(), context);
  const auto common = [&](Index first, Index second) {
    if (first != second && first != 1 && second != 1) sizes_differ(name, a, b, context);
    return first == 1 ? second : first;
  };
  Shared result = make_matrix(common(a.rows, b.rows), common(a.columns, b.columns), context,
                              found->yields == Yields::truth ? Value::Kind::logical : Value::Kind::numbers);
  for (Index i = 0; i < result->rows; ++i) {
    for (Index j = 0; j < result->columns; ++j) {
      const double x = a.at(i % a.rows, j % a.columns), y = b.at(i % b.rows, j % b.columns);
      result->at(i, j) = found->function(x, y);
      if (found->yields == Yields::roots && std::isnan(result->at(i, j)) && !std::isnan(x) && !std::isnan(y))
        context.unsupported(fmt::format("the complex result of '{}' at {}", name, x));
    }
  }
  if (result->rows == a.rows) result->row_lines = a.row_lines;
  return result;
}

Shared apply_unary(std::string_view name, const Shared& operand, Context& context) {
  if (name == "(") return operand;
  return name == "'" ? transposed(*operand, context) : apply_to_entries(name, {&operand, 1}, context);
}

Shared apply_binary(std::string_view name, const Shared& left, const Shared& right, Context& context) {
  const bool one_left = as_matrix(*left, context).size() == 1,
             one_right = as_matrix(*right, context).size() == 1;
  if (name == "*" && !one_left && !one_right) return matrix_product(*left, *right, context);
  if ((name == "/" && !one_right) || (name == "\\" && !one_left))
    context.unsupported(fmt::format("division by a matrix with '{}'", name));
  if (name == "^" && !(one_left && one_right)) context.unsupported("'^' with a matrix");
  for (const std::string_view dotted : {".*", "./", ".\\", ".^"}) {
    if (name == dotted.substr(1)) name = dotted;
  }
  return apply_to_entries(name, std::array{left, right}, context);
}

Shared transposed(const Value& value, Context& context) {
  if (value.kind == Value::Kind::cells && value.is_vector()) {
    count_as_part(value, context);
    return std::make_shared<Value>(Value{value.kind, value.columns, value.rows, {}, {}, value.items});
  }
  Shared result = make_matrix(as_matrix(value, context).columns, value.rows, context, value.kind);
  for (Index k = 0; k < value.size(); ++k) result->entries[k] = value[k];
  return result;
}

Shared make_range(double first, double step, double last, Context& context) {
  const double steps = step == 0 ? -1 : (last - first) / step;
  if (std::isnan(steps)) context.fail("the range has no definite length");
  // The slack keeps the last of 0:0.1:0.3.
  const double count = std::max(0.0, std::floor(steps * (1 + 4 * machine_epsilon)) + 1);
  Shared range = make_matrix(1, count, context);
  for (Index k = 0; k < range->columns; ++k) {
    const double entry = k == 0 ? first : first + k * step;
    range->entries[k] = step > 0 ? std::min(entry, last) : std::max(entry, last);
  }
  return range;
}

Shared join_side_by_side(Arguments parts, Context& context) {
  if (parts.size() == 1) return parts[0];
  if (!parts.empty() && parts[0]->kind == Value::Kind::text) {
    std::string text;
    for (const Shared& part : parts) {
      context.spend(static_cast<double>(as_text(*part, context).size()));
      text += part->text;
    }
    return make_text(std::move(text));
  }
  Value::Kind kind{};
  const std::vector<std::size_t> filled = filled_parts(parts, kind, context);
  const Index rows = filled.empty() ? 0 : parts[filled[0]]->rows;
  double columns = 0;
  for (const std::size_t k : filled) {
    if (parts[k]->rows != rows)
      context.fail(fmt::format("a part with {} rows stands beside one with {}", parts[k]->rows, rows));
    columns += parts[k]->columns;
  }
  Shared joined = make_matrix(rows, columns, context, kind);
  auto next = joined->entries.begin();
  for (Index i = 0; i < rows; ++i) {
    for (const std::size_t k : filled) next = std::ranges::copy(parts[k]->row(i), next).out;
  }
  if (rows > 1) joined->row_lines = parts[filled[0]]->row_lines;
  return joined;
}

Shared join_downwards(Arguments parts, std::span<const int> lines, Context& context) {
  if (parts.size() == 1) return parts[0];
  Value::Kind kind{};
  const std::vector<std::size_t> filled = filled_parts(parts, kind, context);
  const auto line_of = [&](std::size_t k) { return lines.empty() ? context.line : lines[k]; };
  const Index columns = filled.empty() ? 0 : parts[filled[0]]->columns;
  double rows = 0;
  for (const std::size_t k : filled) {
    if (parts[k]->columns != columns)
      throw InputError(
          context.file(), line_of(k),
          fmt::format("this row has {} values, but the first has {}", parts[k]->columns, columns));
    rows += parts[k]->rows;
  }
  Shared joined = make_matrix(rows, columns, context, kind);
  auto next = joined->entries.begin();
  for (const std::size_t k : filled) {
    const Value& part = *parts[k];
    next = std::ranges::copy(part.entries, next).out;
    for (Index i = 0; i < part.rows; ++i)
      joined->row_lines.push_back(i < size_of(part.row_lines) ? part.row_lines[i] : line_of(k));
  }
  return joined;
}

}  // namespace thalweg::matlab

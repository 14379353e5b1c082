#include "problems/sif/parameters.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/text.hpp"
#include "problems/patterns/expression.hpp"
#include "problems/sif/limits.hpp"

namespace thalweg::sif {
namespace {

constexpr Index unresolved = -1;
constexpr double largest_integer = std::numeric_limits<std::int32_t>::max();

int place_of(int field) { return field == 5 ? 2 : field - 2; }

const Name& name_in(const Statement& statement, int field) {
  return field == 2 ? statement.second : (field == 3 ? statement.third : statement.fifth);
}

std::int64_t to_integer(double value, int line) {
  if (!(std::abs(value) <= largest_integer))
    fail(line, "{} is beyond the range of an integer parameter", value);
  return static_cast<std::int64_t>(value);
}

std::int64_t whole_number(Statement& statement) {
  const double value = statement.number(4);
  if (value != std::trunc(value))
    fail(statement.card.line, "field 4 should be a whole number, not {}", value);
  return to_integer(value, statement.card.line);
}

std::int64_t quotient(std::int64_t a, std::int64_t b, int line) {
  if (b == 0) fail(line, "integer division by zero");
  return a / b;
}

double call(std::string_view function, double argument, int line) {
  static constexpr std::pair<std::string_view, Op> functions[] = {
      {"ABS", Op::abs},     {"SQRT", Op::sqrt},   {"EXP", Op::exp},     {"LOG", Op::log},
      {"SIN", Op::sin},     {"COS", Op::cos},     {"TAN", Op::tan},     {"ARCSIN", Op::asin},
      {"ARCCOS", Op::acos}, {"ARCTAN", Op::atan}, {"HYPSIN", Op::sinh}, {"HYPCOS", Op::cosh},
      {"HYPTAN", Op::tanh}};
  if (function == "LOG10") return std::log10(argument);
  for (const auto& [name, op] : functions) {
    if (name == function) return compute(op, argument);
  }
  fail(line, "unknown function '{}'", function);
}

}  // namespace

double Statement::number(int field) {
  std::optional<double>& value = numbers[field == 4 ? 0 : 1];
  if (!value) value = card.number(field);
  return *value;
}

bool Parameters::is_assignment(std::string_view code) {
  if (code.size() != 2) return false;
  if (code[0] == 'I') return std::string_view("ERASMD=+-*/").find(code[1]) != std::string_view::npos;
  return (code[0] == 'R' || code[0] == 'A') &&
         std::string_view("EIASMDF=+-*/(").find(code[1]) != std::string_view::npos;
}

Name Parameters::parse_name(std::string_view text, bool arrays, int line) {
  const std::size_t open = arrays ? text.find('(') : std::string_view::npos;
  if (open == std::string_view::npos) return {text};
  const std::size_t close = text.find(')', open);
  if (close == std::string_view::npos) fail(line, "the array name '{}' lacks its ')'", text);
  Name name{text.substr(0, open)};
  for (std::size_t first = open + 1; first <= close;) {
    const std::size_t end = std::min(text.find(',', first), close);
    const std::string_view index = trim(text.substr(first, end - first));
    if (!index.empty()) name.indices.at(name.index_count++) = integer_slot(index);
    first = end + 1;
  }
  return name;
}

Statement Parameters::parse(const Card& card, bool arrays) {
  return {card,
          card.field(1),
          parse_name(card.field(2), arrays, card.line),
          parse_name(card.field(3), arrays, card.line),
          parse_name(card.field(5), arrays, card.line),
          {unresolved, unresolved, unresolved},
          {}};
}

std::string_view Parameters::expand(const Name& name, int line) {
  if (name.index_count == 0) return name.stem;
  char* out = std::ranges::copy(name.stem, expanded_.data()).out;
  for (int k = 0; k < name.index_count; ++k) {
    if (k > 0) *out++ = ',';
    out = std::to_chars(out, expanded_.data() + expanded_.size(), integer_in(name.indices[k], line)).ptr;
  }
  return {expanded_.data(), out};
}

Index Parameters::integer_slot(std::string_view name) {
  const Index slot = integer_names_.add(name);
  if (slot == size_of(integers_)) {
    // A name made of digits has that value until it is given another.
    const std::optional<double> literal = parse_number(name);
    const bool whole = literal && *literal == std::trunc(*literal) && std::abs(*literal) <= largest_integer;
    integers_.push_back(whole ? std::optional(static_cast<std::int64_t>(*literal)) : std::nullopt);
  }
  return slot;
}

Index Parameters::integer_slot(Statement& statement, int field) {
  Index& slot = statement.slots[place_of(field)];
  if (slot == unresolved) slot = integer_slot(statement.card.field(field));
  return slot;
}

Index Parameters::real_slot(Statement& statement, int field) {
  Index& slot = statement.slots[place_of(field)];
  const Name& name = name_in(statement, field);
  if (slot == unresolved || name.index_count > 0) {
    slot = real_names_.add(expand(name, statement.card.line));
    if (slot == size_of(reals_)) reals_.push_back(not_a_number);
    if (reals_.size() > limits::names)
      fail(statement.card.line, "more than {} real parameters", limits::names);
  }
  return slot;
}

std::int64_t Parameters::integer_in(Index slot, int line) const {
  const std::optional<std::int64_t>& value = integers_[slot];
  if (!value) fail(line, "integer parameter '{}' has no value", integer_names_.name(slot));
  return *value;
}

std::int64_t Parameters::integer(Statement& statement, int field) {
  return integer_in(integer_slot(statement, field), statement.card.line);
}

double Parameters::real(Statement& statement, int field) {
  const Index slot = real_slot(statement, field);
  if (std::isnan(reals_[slot]))
    fail(statement.card.line, "real parameter '{}' has no value", real_names_.name(slot));
  return reals_[slot];
}

void Parameters::set_integer(Statement& statement, std::int64_t value) {
  const Index slot = integer_slot(statement, 2);
  integers_[slot] = to_integer(static_cast<double>(value), statement.card.line);
}

std::int64_t Parameters::integer_result(Statement& s) {
  switch (s.code[1]) {
    case 'E': return whole_number(s);
    case 'R': return to_integer(real(s, 3), s.card.line);
    case 'A': return whole_number(s) + integer(s, 3);
    case 'S': return whole_number(s) - integer(s, 3);
    case 'M': return whole_number(s) * integer(s, 3);
    case 'D': return quotient(whole_number(s), integer(s, 3), s.card.line);
    case '+': return integer(s, 3) + integer(s, 5);
    case '-': return integer(s, 3) - integer(s, 5);
    case '*': return integer(s, 3) * integer(s, 5);
    case '/': return quotient(integer(s, 3), integer(s, 5), s.card.line);
    default: return integer(s, 3);
  }
}

double Parameters::real_result(Statement& s) {
  switch (s.code[1]) {
    case 'E': return s.number(4);
    case 'I': return static_cast<double>(integer(s, 3));
    case 'A': return s.number(4) + real(s, 3);
    case 'S': return s.number(4) - real(s, 3);
    case 'M': return s.number(4) * real(s, 3);
    case 'D': return s.number(4) / real(s, 3);
    case 'F': return call(s.third.stem, s.number(4), s.card.line);
    case '(': return call(s.third.stem, real(s, 5), s.card.line);
    case '+': return real(s, 3) + real(s, 5);
    case '-': return real(s, 3) - real(s, 5);
    case '*': return real(s, 3) * real(s, 5);
    case '/': return real(s, 3) / real(s, 5);
    default: return real(s, 3);
  }
}

void Parameters::assign(Statement& statement) {
  if (statement.code[0] == 'I') return set_integer(statement, integer_result(statement));
  const double value = real_result(statement);
  const Index slot = real_slot(statement, 2);
  if (std::isnan(value)) {
    fail(statement.card.line, "the value of '{}' is undefined: an argument is outside the operation's domain",
         real_names_.name(slot));
  }
  reals_[slot] = value;
}

}  // namespace thalweg::sif

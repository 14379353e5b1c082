#include "problems/nl/expressions.hpp"

#include <fmt/core.h>

#include <array>
#include <numbers>

#include "core/errors.hpp"

namespace thalweg::nl {
namespace {

/// The operators that are not one Op, with the numbers of Gay's tables 4 to 8.
enum Code : std::uint8_t {
  remainder = 4,
  excess = 6,
  least = 11,
  greatest = 12,
  floor_of = 13,
  ceiling_of = 14,
  either = 20,
  both = 21,
  at_least = 28,
  greater = 29,
  unequal = 30,
  logical_not = 34,
  decimal_log = 42,
  sum_list = 54,
  whole_quotient = 55,
  round_to = 57,
  truncate_to = 58,
  piecewise = 64,
  all_of = 70,
  any_of = 71,
  equivalent = 73,
  squared = 77,
};

constexpr int list = -1;

struct Operator {
  int operands = 0;      ///< 0 if it is not supported
  Op op = Op::constant;  ///< if it is one
};

constexpr std::array<Operator, 256> operator_table = [] {
  std::array<Operator, 256> table{};
  constexpr std::pair<int, Op> direct[] = {
      {0, Op::add},     {1, Op::subtract}, {2, Op::multiply}, {3, Op::divide},      {5, Op::power},
      {15, Op::abs},    {16, Op::negate},  {22, Op::less},    {23, Op::less_equal}, {24, Op::equal},
      {35, Op::select}, {37, Op::tanh},    {38, Op::tan},     {39, Op::sqrt},       {40, Op::sinh},
      {41, Op::sin},    {43, Op::log},     {44, Op::exp},     {45, Op::cosh},       {46, Op::cos},
      {47, Op::atanh},  {48, Op::atan2},   {49, Op::atan},    {50, Op::asinh},      {51, Op::asin},
      {52, Op::acosh},  {53, Op::acos},    {72, Op::select},  {76, Op::power},      {78, Op::power}};
  for (const auto& [code, op] : direct) table[code] = {operand_count(op), op};
  for (const Code code : {floor_of, ceiling_of, logical_not, decimal_log, squared}) table[code] = {1};
  for (const Code code : {remainder, excess, either, both, at_least, greater, unequal, whole_quotient,
                          round_to, truncate_to, equivalent})
    table[code] = {2};
  for (const Code code : {least, greatest, sum_list, piecewise, all_of, any_of}) table[code] = {list};
  return table;
}();

std::string describe_operator(int code) {
  constexpr std::pair<int, std::string_view> names[] = {
      {56, "precision"}, {59, "count"},           {60, "numberof"}, {61, "numberof"}, {62, "atleast"},
      {63, "atmost"},    {65, "if with strings"}, {66, "exactly"},  {67, "!atleast"}, {68, "!atmost"},
      {69, "!exactly"},  {74, "alldiff"},         {75, "!alldiff"}};
  for (const auto& [number, name] : names) {
    if (number == code) return fmt::format("o{} ({})", code, name);
  }
  return fmt::format("o{}", code);
}

}  // namespace

NodeId ExpressionReader::read_variable() {
  const Index number = source_.index(variables_ + std::ssize(defined_), "variable");
  if (number < variables_) return formula_.variable(number);
  if (defined_[number - variables_] == undefined)
    source_.fail(fmt::format("v{} is used before its V segment", number));
  return defined_[number - variables_];
}

void ExpressionReader::read_definition() {
  const Index number = source_.index(variables_ + std::ssize(defined_), "variable") - variables_;
  if (number < 0 || defined_[number] != undefined)
    source_.fail(fmt::format("v{} exists already", number + variables_));
  const Index terms = source_.count("linear terms");
  source_.integer();  // where it is used
  source_.end_record();
  NodeId linear = formula_.constant(0);
  for (Index k = 0; k < terms; ++k) {
    const NodeId variable = read_variable();
    const NodeId term = formula_.apply(Op::multiply, formula_.constant(source_.real()), variable);
    linear = k == 0 ? term : formula_.apply(Op::add, linear, term);
    source_.end_record();
  }
  const NodeId rest = read();
  defined_[number] = formula_.share(terms == 0 ? rest : formula_.apply(Op::add, linear, rest));
}

ExpressionReader::Open ExpressionReader::read_operator() {
  const int code = source_.opcode();
  Open open{code, operator_table[code].operands, operands_.size()};
  if (open.needed == 0)
    source_.fail(fmt::format("the operator {} is not supported", describe_operator(code)));
  if (open.needed == list) {
    source_.end_record();
    open.needed = source_.count("operands");
    if (open.needed == 0 && code != sum_list)
      source_.fail(fmt::format("the operator o{} needs an operand", code));
    if (code == piecewise)
      open.needed =
          checked_index(std::size_t{2} * open.needed, "slopes");  // with breakpoints and the argument
  }
  return open;
}

NodeId ExpressionReader::read() {
  operands_.clear();
  do {
    const char kind = source_.letter();
    if (kind == 'o') {
      open_.push_back(read_operator());
    } else if (kind == 'v') {
      operands_.push_back(read_variable());
    } else if (kind == 'n' || kind == 's' || kind == 'l') {
      operands_.push_back(
          formula_.constant(kind == 'n' ? source_.real() : source_.whole_number(kind == 's' ? 2 : 4)));
    } else if (kind == 'f') {
      const Index function = calls_.read_function();
      open_.push_back({-1 - function, source_.count("arguments"), operands_.size()});
    } else if (kind == 'h') {
      if (open_.empty() || open_.back().code >= 0)
        source_.fail("a string can only be an argument of an imported function");
      operands_.push_back(calls_.read_text());
    } else {
      source_.fail("an expression should go on here, with o, v, n or f");
    }
    source_.end_record();
    while (!open_.empty() && operands_.size() == open_.back().first + open_.back().needed) {
      const Open open = open_.back();
      const NodeId node = combine(open.code, std::span(operands_).subspan(open.first));
      operands_.resize(open.first);
      operands_.push_back(node);
      open_.pop_back();
    }
  } while (!open_.empty());
  return operands_.back();
}

NodeId ExpressionReader::round_down(NodeId a) {
  const NodeId whole = formula_.apply(Op::truncate, a);
  return formula_.apply(Op::subtract, whole, formula_.apply(Op::less, a, whole));
}

NodeId ExpressionReader::combine(int code, std::span<const NodeId> operands) {
  if (code < 0) return calls_.call(-1 - code, operands);
  const auto [count, op] = operator_table[code];
  if (count == list) return code == piecewise ? piecewise_linear(operands) : combine_list(code, operands);
  Formula& f = formula_;
  const NodeId a = operands[0], b = count > 1 ? operands[1] : 0;
  if (op != Op::constant) return f.apply(op, a, b, count > 2 ? operands[2] : 0);
  const auto quotient = [&] { return f.apply(Op::truncate, f.apply(Op::divide, a, b)); };
  switch (code) {
    case remainder: return f.apply(Op::subtract, a, f.apply(Op::multiply, b, quotient()));
    case whole_quotient: return quotient();
    case excess: {
      const NodeId difference = f.apply(Op::subtract, a, b);
      return f.maximum(difference, f.constant(0));
    }
    case floor_of: return round_down(a);
    case ceiling_of: return f.apply(Op::negate, round_down(f.apply(Op::negate, a)));
    case either: return combine_list(any_of, operands);
    case both: return combine_list(all_of, operands);
    case at_least: return f.apply(Op::less_equal, b, a);
    case greater: return f.apply(Op::less, b, a);
    case unequal: return negation(f.apply(Op::equal, a, b));
    case logical_not: return negation(a);
    case equivalent: return f.apply(Op::equal, negation(a), negation(b));
    case decimal_log: return f.apply(Op::divide, f.apply(Op::log, a), f.constant(std::numbers::ln10));
    case squared: return f.apply(Op::power, a, f.constant(2));
    default: {  // to b decimal places
      const NodeId unit = f.apply(Op::power, f.constant(10), b);
      NodeId scaled = f.apply(Op::multiply, a, unit);
      if (code == round_to)
        scaled = f.apply(Op::add, scaled, f.apply(Op::multiply, f.constant(0.5), f.apply(Op::sign, a)));
      return f.apply(Op::divide, f.apply(Op::truncate, scaled), unit);
    }
  }
}

NodeId ExpressionReader::combine_list(int code, std::span<const NodeId> operands) {
  if (operands.empty()) return formula_.constant(0);
  if (code == sum_list) {
    NodeId total = operands[0];
    for (const NodeId operand : operands.subspan(1)) total = formula_.apply(Op::add, total, operand);
    return total;
  }
  if (operands.size() == 1) return code == all_of || code == any_of ? truth(operands[0]) : operands[0];
  // By halves, so that a long list has few levels.
  const NodeId left = combine_list(code, operands.first(operands.size() / 2));
  const NodeId right = combine_list(code, operands.subspan(operands.size() / 2));
  return code == least || code == all_of ? formula_.minimum(left, right) : formula_.maximum(left, right);
}

/// Slopes and breakpoints alternate, and the argument x comes last. The function is 0 at 0, so it is
/// s₀ x + Σ (sₖ₊₁ − sₖ) (max(x, bₖ) − max(0, bₖ)).
NodeId ExpressionReader::piecewise_linear(std::span<const NodeId> operands) {
  Formula& f = formula_;
  const NodeId x = operands.back();
  NodeId total = f.apply(Op::multiply, operands[0], x);
  for (std::size_t k = 1; k + 1 < operands.size(); k += 2) {
    const NodeId at_zero = f.maximum(f.constant(0), operands[k]);
    const NodeId beyond = f.apply(Op::subtract, f.maximum(x, operands[k]), at_zero);
    total = f.apply(Op::add, total,
                    f.apply(Op::multiply, f.apply(Op::subtract, operands[k + 1], operands[k - 1]), beyond));
  }
  return total;
}

}  // namespace thalweg::nl

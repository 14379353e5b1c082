#include "problems/undefined_operation.hpp"

#include <fmt/core.h>

#include <cmath>
#include <map>

namespace thalweg {
namespace {

std::string describe(Op op, double a, double b) {
  static const std::map<Op, std::string_view> functions{
      {Op::sqrt, "sqrt"},   {Op::exp, "exp"},     {Op::log, "log"},       {Op::tan, "tan"},
      {Op::asin, "asin"},   {Op::acos, "acos"},   {Op::sinh, "sinh"},     {Op::cosh, "cosh"},
      {Op::acosh, "acosh"}, {Op::atanh, "atanh"}, {Op::to_single, "real"}};
  static const std::map<Op, std::string_view> signs{
      {Op::add, "+"}, {Op::subtract, "-"}, {Op::multiply, "*"}, {Op::divide, "/"}, {Op::power, "**"}};
  if (functions.contains(op)) return fmt::format("{}({:g})", functions.at(op), a);
  if (signs.contains(op)) return fmt::format("{:g} {} {:g}", a, signs.at(op), b);
  return "a constant that is not finite";
}

/// Follows undefined operands down from an undefined node, to the operation that had none.
std::string blame(const ExpressionGraph& graph, NodeId id, std::span<const double> values) {
  for (;;) {
    const auto& [op, operand, constant] = graph[id];
    const int count = operand_count(op);
    if (op == Op::select) {
      id = operand[values[operand[0]] != 0 ? 1 : 2];
    } else if (count >= 1 && !std::isfinite(values[operand[0]])) {
      id = operand[0];
    } else if (count == 2 && !std::isfinite(values[operand[1]])) {
      id = operand[1];
    } else {
      return describe(op, count >= 1 ? values[operand[0]] : constant, count == 2 ? values[operand[1]] : 0);
    }
  }
}

class Interpreter {
 public:
  Interpreter(const PatternModel& model, std::span<const double> x)
      : model_(model), x_(x), sums_(model.sums()) {
    const auto factor = [&](Index variable) {
      return variable == PatternModel::Monomial::none ? 1 : x[variable];
    };
    for (const auto& [sum, first, second, coefficient] : model.monomials())
      sums_[sum] += coefficient * factor(first) * factor(second);
    for (const bool outer : {false, true}) {
      for (const PatternModel::Use& use : model.uses()) {
        if (model.patterns()[use.instance.pattern].outer == outer) add(use);
      }
    }
  }

  std::string cause(PatternModel::Sum sum) {
    return causes_.contains(sum) || std::isfinite(sums_[sum]) ? causes_[sum] : "a sum overflows";
  }

 private:
  void add(const PatternModel::Use& use) {
    const PatternModel::Instances& all = model_.patterns()[use.instance.pattern];
    const Pattern& pattern = all.pattern;
    const auto number = static_cast<std::size_t>(use.instance.number);
    std::vector<double> arguments;
    for (const Index variable :
         std::span(all.variables).subspan(number * pattern.variables, pattern.variables)) {
      arguments.push_back(all.outer ? sums_[variable] : x_[variable]);
      if (all.outer && (causes_.contains(variable) || !std::isfinite(sums_[variable])))
        causes_.try_emplace(use.sum, cause(variable));
    }
    if (!derivatives_.contains(use.instance.pattern))
      derivatives_[use.instance.pattern] = differentiate(pattern);
    const DifferentiatedPattern& exact = derivatives_[use.instance.pattern];
    exact.graph.evaluate(arguments,
                         std::span(all.parameters).subspan(number * pattern.parameters, pattern.parameters),
                         values_);
    sums_[use.sum] += use.weight * values_[exact.value];

    const auto check = [&](NodeId node, std::string_view part) {
      if (std::isfinite(values_[node]) || causes_.contains(use.sum)) return;
      causes_[use.sum] =
          fmt::format("{} in {}the pattern {}", blame(exact.graph, node, values_), part, pattern.name);
    };
    check(exact.value, "");
    for (const auto& first : exact.gradient) check(first.node, "the derivative of ");
  }

  const PatternModel& model_;
  std::span<const double> x_;
  std::vector<double> sums_, values_;
  std::map<Index, DifferentiatedPattern> derivatives_;
  std::map<PatternModel::Sum, std::string> causes_;
};

}  // namespace

std::string find_undefined_operation(const PatternModel& model, PatternModel::Sum sum,
                                     std::span<const double> x) {
  return Interpreter(model, x).cause(sum);
}

}  // namespace thalweg

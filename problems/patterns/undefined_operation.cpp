#include "problems/patterns/undefined_operation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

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
NodeId blame(const ExpressionGraph& graph, NodeId id, std::span<const double> values) {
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
      return id;
    }
  }
}

/// The open interval in which one operand must lie.
struct Domain {
  int operand;
  double lower, upper;
};

std::optional<Domain> domain_of(Op op) {
  constexpr double moderate_exponent = 30;
  switch (op) {
    case Op::sqrt:
    case Op::log:
    case Op::power: return Domain{0, 0, infinity};
    case Op::divide: return Domain{1, 0, infinity};
    case Op::asin:
    case Op::acos:
    case Op::atanh: return Domain{0, -1, 1};
    case Op::acosh: return Domain{0, 1, infinity};
    case Op::exp: return Domain{0, -infinity, moderate_exponent};
    case Op::sinh:
    case Op::cosh: return Domain{0, -moderate_exponent, moderate_exponent};
    default: return std::nullopt;
  }
}

using Slopes = std::map<Index, double>;  ///< by variable

/// An operand that is outside its domain.
struct Breach {
  Domain domain;
  double value;
  Slopes gradient;
};

class Interpreter {
 public:
  Interpreter(const PatternModel& model, std::span<const double> x)
      : model_(model), x_(x), sums_(model.sums()) {
    const auto factor = [&](Index variable) {
      return variable == PatternModel::Monomial::none ? 1 : x[variable];
    };
    for (const auto& [sum, first, second, coefficient] : model.monomials()) {
      sums_[sum] += coefficient * factor(first) * factor(second);
      if (!model.is_inner(sum)) continue;
      if (first != PatternModel::Monomial::none) inner_gradients_[sum][first] += coefficient * factor(second);
      if (second != PatternModel::Monomial::none)
        inner_gradients_[sum][second] += coefficient * factor(first);
    }
    for (const bool outer : {false, true}) {
      for (const PatternModel::Use& use : model.uses()) {
        if (model.patterns()[use.instance.pattern].outer == outer) add(use);
      }
    }
  }

  std::string cause(PatternModel::Sum sum) {
    return causes_.contains(sum) || std::isfinite(sums_[sum]) ? causes_[sum] : "a sum overflows";
  }

  const std::vector<Breach>& breaches() const { return breaches_; }

 private:
  void add(const PatternModel::Use& use) {
    const PatternModel::Instances& all = model_.patterns()[use.instance.pattern];
    const Pattern& pattern = all.pattern;
    const auto number = static_cast<std::size_t>(use.instance.number);
    std::vector<double> arguments;
    const auto variables = std::span(all.variables).subspan(number * pattern.variables, pattern.variables);
    for (const Index variable : variables) {
      arguments.push_back(all.outer ? sums_[variable] : x_[variable]);
      if (all.outer && (causes_.contains(variable) || !std::isfinite(sums_[variable])))
        causes_.try_emplace(use.sum, cause(variable));
    }
    if (!derivatives_.contains(use.instance.pattern))
      derivatives_[use.instance.pattern] = differentiate(pattern);
    const DifferentiatedPattern& exact = derivatives_[use.instance.pattern];
    const auto parameters =
        std::span(all.parameters).subspan(number * pattern.parameters, pattern.parameters);
    exact.graph.evaluate(arguments, parameters, values_);
    sums_[use.sum] += use.weight * values_[exact.value];
    if (model_.is_inner(use.sum)) {
      for (const auto& [k, node] : exact.gradient)
        inner_gradients_[use.sum][variables[k]] += use.weight * values_[node];
    }

    const auto first_undefined = std::ranges::find_if(
        exact.gradient,
        [&](const DifferentiatedPattern::First& first) { return !std::isfinite(values_[first.node]); });
    const bool defined = std::isfinite(values_[exact.value]);
    if (defined && first_undefined == exact.gradient.end()) return;
    const auto& [op, operand, constant] =
        exact.graph[blame(exact.graph, defined ? first_undefined->node : exact.value, values_)];
    const int count = operand_count(op);
    causes_.try_emplace(use.sum, fmt::format("{} in {}the pattern {}",
                                             describe(op, count >= 1 ? values_[operand[0]] : constant,
                                                      count == 2 ? values_[operand[1]] : 0),
                                             defined ? "the derivative of " : "", pattern.name));

    const std::optional<Domain> domain = domain_of(op);
    if (!domain) return;
    const DifferentiatedPattern& part = derivatives_of_part(use.instance.pattern, operand[domain->operand]);
    part.graph.evaluate(arguments, parameters, values_);
    Breach breach{*domain, values_[part.value]};
    for (const auto& [k, node] : part.gradient) {
      for (const auto& [j, slope] : all.outer ? inner_gradients_[variables[k]] : Slopes{{variables[k], 1.0}})
        breach.gradient[j] += values_[node] * slope;
    }
    breaches_.push_back(std::move(breach));
  }

  /// For a node of a pattern's differentiated graph.
  const DifferentiatedPattern& derivatives_of_part(Index number, NodeId node) {
    const auto [place, added] = parts_.try_emplace({number, node});
    if (added) {
      Pattern part = model_.patterns()[number].pattern;
      part.graph = derivatives_[number].graph;
      part.value = node;
      place->second = differentiate(part);
    }
    return place->second;
  }

  const PatternModel& model_;
  std::span<const double> x_;
  std::vector<double> sums_, values_;
  std::map<Index, DifferentiatedPattern> derivatives_;
  std::map<std::pair<Index, NodeId>, DifferentiatedPattern> parts_;
  std::map<PatternModel::Sum, Slopes> inner_gradients_;
  std::map<PatternModel::Sum, std::string> causes_;
  std::vector<Breach> breaches_;
};

}  // namespace

std::string find_undefined_operation(const PatternModel& model, PatternModel::Sum sum,
                                     std::span<const double> x) {
  return Interpreter(model, x).cause(sum);
}

bool step_into_domain(const PatternModel& model, std::span<double> x, std::span<const double> sizes) {
  const Interpreter interpreter(model, x);
  std::vector<double> moves(x.size()), counts(x.size());
  for (const auto& [domain, value, gradient] : interpreter.breaches()) {
    double squares = 0;
    for (const auto& [j, slope] : gradient) squares += slope * sizes[j] * slope * sizes[j];
    const double shortfall = std::clamp(value, domain.lower, domain.upper) - value;
    const bool inside = value > domain.lower && value < domain.upper;
    if (!std::isnormal(squares) || inside) continue;
    // The aim is well inside, since the derivatives are singular at the edge.
    const double margin = std::min(std::max(0.1 * std::abs(shortfall), 0.01 * std::sqrt(squares)),
                                   (domain.upper - domain.lower) / 4);
    const double change = shortfall + (value <= domain.lower ? margin : -margin);
    for (const auto& [j, slope] : gradient) {
      moves[j] += change * slope * sizes[j] * sizes[j] / squares;
      counts[j] += slope != 0 ? 1 : 0;
    }
  }
  for (std::size_t j = 0; j < x.size(); ++j) x[j] += moves[j] / std::max(1.0, counts[j]);
  return std::ranges::any_of(moves, [](double move) { return move != 0; });
}

}  // namespace thalweg

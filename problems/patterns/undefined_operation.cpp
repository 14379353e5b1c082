#include "problems/patterns/undefined_operation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "problems/patterns/host_point.hpp"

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

using Slopes = std::map<Index, double>;  ///< by variable, which may be a sum

/// An operand that is outside its domain.
struct Breach {
  Domain domain;
  double value;
  Slopes gradient;
};

class Interpreter {
 public:
  Interpreter(const PatternModel& model, std::span<const double> x)
      : model_(model), point_(model, x), rank_(model.sums()) {
    const SumGraph& graph = point_.graph();
    for (Index rank = 0; const PatternModel::Sum sum : graph.order) {
      rank_[sum] = rank++;
      for (const Index p : graph.monomials.row(sum)) {
        const PatternModel::Monomial& monomial = model.monomials()[p];
        add_argument(sum, monomial.first, monomial.coefficient * point_.value(monomial.second));
        add_argument(sum, monomial.second, monomial.coefficient * point_.value(monomial.first));
      }
      for (const Index p : graph.uses.row(sum)) {
        const PatternModel::Use& use = model.uses()[p];
        model.patterns()[use.instance.pattern].pattern.function ? add_call(use) : add(use);
      }
    }
  }

  std::string cause(PatternModel::Sum sum) const {
    if (causes_.contains(sum)) return causes_.at(sum);
    return std::isfinite(point_.value_of_sum(sum)) ? "" : "a sum overflows";
  }

  const std::vector<Breach>& breaches() const { return breaches_; }

 private:
  void add_argument(PatternModel::Sum sum, Index variable, double slope) {
    if (variable == PatternModel::Monomial::none) return;
    if (model_.role(sum) != PatternModel::Role::function) slopes_[sum][variable] += slope;
    // A sum that is only in a branch not taken is no cause.
    if (!PatternModel::is_sum(variable) || (slope == 0 && std::isfinite(point_.value_of_sum(sum)))) return;
    if (std::string inherited = cause(PatternModel::sum_behind(variable)); !inherited.empty())
      causes_.try_emplace(sum, std::move(inherited));
  }

  /// Replaces the slopes by sums with those by their arguments, the latest sum first.
  Slopes by_variables(const Slopes& slopes) {
    Slopes gradient;
    std::map<Index, double> waiting;  // by rank
    const auto hand_on = [&](const Slopes& each, double factor) {
      for (const auto& [j, slope] : each)
        (PatternModel::is_sum(j) ? waiting[rank_[PatternModel::sum_behind(j)]] : gradient[j]) +=
            factor * slope;
    };
    for (hand_on(slopes, 1); !waiting.empty();) {
      const auto last = waiting.extract(std::prev(waiting.end()));
      if (last.mapped() != 0) hand_on(slopes_[point_.graph().order[last.key()]], last.mapped());
    }
    return gradient;
  }

  void add_call(const PatternModel::Use& use) {
    const PatternModel::Instances& all = model_.patterns()[use.instance.pattern];
    const std::vector<double> arguments = point_.arguments(use.instance);
    const std::span<const double> parameters = all.parameters_of(use.instance.number);
    std::vector<double> gradient(arguments.size());
    double total = all.pattern.function->evaluate(arguments, parameters, {gradient});
    for (Index k = 0; k < size_of(gradient); ++k) {
      add_argument(use.sum, all.argument(use.instance.number, k), use.weight * gradient[k]);
      total += gradient[k];
    }
    if (std::isfinite(total)) return;
    const std::string complaint = all.pattern.function->complaint(arguments, parameters);
    causes_.try_emplace(
        use.sum, fmt::format("the function {} at {:g}{}{}", all.pattern.name, fmt::join(arguments, ", "),
                             complaint.empty() ? "" : ", which says: ", complaint));
  }

  void add(const PatternModel::Use& use) {
    const PatternModel::Instances& all = model_.patterns()[use.instance.pattern];
    const Pattern& pattern = all.pattern;
    const std::vector<double> arguments = point_.arguments(use.instance);
    if (!derivatives_.contains(use.instance.pattern))
      derivatives_[use.instance.pattern] = differentiate(pattern);
    const DifferentiatedPattern& exact = derivatives_[use.instance.pattern];
    const std::span<const double> parameters = all.parameters_of(use.instance.number);
    exact.graph.evaluate(arguments, parameters, values_);
    for (const auto& [k, node] : exact.gradient)
      add_argument(use.sum, all.argument(use.instance.number, k), use.weight * values_[node]);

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
    Slopes slopes;
    for (const auto& [k, node] : part.gradient) slopes[all.argument(use.instance.number, k)] += values_[node];
    breaches_.push_back({*domain, values_[part.value], by_variables(slopes)});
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
  const HostPoint point_;
  std::vector<Index> rank_;  ///< of each sum in the order of evaluation
  std::vector<double> values_;
  std::map<Index, DifferentiatedPattern> derivatives_;
  std::map<std::pair<Index, NodeId>, DifferentiatedPattern> parts_;
  std::map<PatternModel::Sum, Slopes> slopes_;  ///< of inner sums and definitions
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

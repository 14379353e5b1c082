#include "problems/patterns/host_point.hpp"

namespace thalweg {

HostPoint::HostPoint(const PatternModel& model, std::span<const double> x)
    : model_(model), x_(x), graph_(model), sums_(model.sums()) {
  for (const PatternModel::Sum sum : graph_.order) {
    for (const Index p : graph_.monomials.row(sum)) {
      const PatternModel::Monomial& monomial = model.monomials()[p];
      sums_[sum] += monomial.coefficient * value(monomial.first) * value(monomial.second);
    }
    for (const Index p : graph_.uses.row(sum))
      sums_[sum] += model.uses()[p].weight * evaluate(model.uses()[p].instance);
  }
}

double HostPoint::value(Index variable) const {
  if (variable == PatternModel::Monomial::none) return 1;
  return PatternModel::is_sum(variable) ? sums_[PatternModel::sum_behind(variable)] : x_[variable];
}

std::vector<double> HostPoint::arguments(PatternModel::Instance instance) const {
  const PatternModel::Instances& set = model_.patterns()[instance.pattern];
  std::vector<double> values(set.pattern.variables);
  for (Index k = 0; k < set.pattern.variables; ++k) values[k] = value(set.argument(instance.number, k));
  return values;
}

std::vector<double> HostPoint::node_values(PatternModel::Instance instance) const {
  const PatternModel::Instances& set = model_.patterns()[instance.pattern];
  std::vector<double> values;
  set.pattern.graph.evaluate(arguments(instance), set.parameters_of(instance.number), values);
  return values;
}

double HostPoint::evaluate(PatternModel::Instance instance) const {
  const PatternModel::Instances& set = model_.patterns()[instance.pattern];
  if (!set.pattern.function) return node_values(instance)[set.pattern.value];
  return set.pattern.function->evaluate(arguments(instance), set.parameters_of(instance.number), {});
}

}  // namespace thalweg

#include "problems/patterns/parameters_as_variables.hpp"

namespace thalweg {
namespace {

/// For each of a pattern's parameters that is adjustable, the variable that it becomes in each instance.
using NewVariables = std::map<Index, std::vector<Index>>;

Pattern widened(const Pattern& pattern, const NewVariables& added) {
  Pattern wide{.name = pattern.name,
               .variables = pattern.variables + size_of(added),
               .parameters = pattern.parameters};
  std::vector<NodeId> copies(pattern.graph.size());
  for (NodeId id = 0; id < pattern.graph.size(); ++id) {
    const auto& [op, operand, value] = pattern.graph[id];
    const auto place = added.find(operand[0]);
    if (op == Op::variable) {
      copies[id] = wide.graph.variable(operand[0]);
    } else if (op == Op::parameter) {
      copies[id] = place == added.end()
                       ? wide.graph.parameter(operand[0])
                       : wide.graph.variable(pattern.variables +
                                             static_cast<Index>(std::distance(added.begin(), place)));
    } else {
      copies[id] = wide.graph.copy(pattern.graph[id], copies);
    }
  }
  wide.value = copies[pattern.value];
  return wide;
}

}  // namespace

PatternModel with_parameters_as_variables(const PatternModel& model, std::span<const double> values,
                                          const std::vector<std::vector<PatternModel::Slot>>& slots) {
  PatternModel wide = model;
  std::vector<NewVariables> added(model.patterns().size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    const Index variable = wide.add_variable(values[k], values[k], values[k]);
    for (std::size_t p = 0; k < slots.size() && p < slots[k].size(); ++p) {
      const auto [instance, place] = slots[k][p];
      std::vector<Index>& by_instance = added[instance.pattern][place];
      by_instance.resize(model.patterns()[instance.pattern].count);
      by_instance[instance.number] = variable;
    }
  }

  std::vector<Index> new_patterns(added.size());
  for (std::size_t k = 0; k < added.size(); ++k) {
    if (!added[k].empty()) new_patterns[k] = wide.add_pattern(widened(model.patterns()[k].pattern, added[k]));
  }
  std::vector<Index> variables;
  for (PatternModel::Use use : wide.take_uses()) {
    const auto [pattern, number] = use.instance;
    if (!added[pattern].empty()) {
      const PatternModel::Instances& set = model.patterns()[pattern];
      variables.assign(set.variables_of(number).begin(), set.variables_of(number).end());
      if (set.outer) variables[0] = wide.define_as(variables[0]);
      for (const auto& [place, by_instance] : added[pattern]) variables.push_back(by_instance[number]);
      use.instance = wide.add_instance(new_patterns[pattern], variables, set.parameters_of(number));
    }
    wide.add_term(use.sum, use.instance, use.weight);
  }
  return wide;
}

}  // namespace thalweg

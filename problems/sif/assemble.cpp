#include "problems/sif/assemble.hpp"

#include <cmath>

#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"

namespace thalweg::sif {
namespace {

/// Adds the patterns and instances of elements or of groups to the model, as they are needed.
class InstanceMaker {
 public:
  InstanceMaker(PatternModel& model, const TypedInstances& set, const NameTable& names,
                std::vector<std::optional<Pattern>>& definitions, bool groups)
      : model_(model),
        set_(set),
        names_(names),
        definitions_(definitions),
        groups_(groups),
        pattern_of_(set.types.size(), NameTable::absent) {
    definitions.resize(set.types.size());
  }

  Index type_of(Index instance) const {
    const Index type = set_.instances[instance].type;
    return type == TypedInstances::untyped ? set_.default_type : type;
  }

  PatternModel::Instance make_element(Index element) {
    const FunctionType& type = set_.types[type_of(element)];
    const std::span variables(set_.variables.data() + set_.instances[element].variables,
                              type.variables.size());
    for (Index k = 0; k < size_of(variables); ++k) {
      if (variables[k] == NameTable::absent) unassigned(element, "variable", type.variables.name(k));
    }
    return make(element, variables);
  }

  PatternModel::Instance make(Index instance, std::span<const Index> variables) {
    const NameTable& declared = set_.types[type_of(instance)].parameters;
    const TypedInstances::Instance& entry = set_.instances[instance];
    for (Index k = 0; k < declared.size(); ++k) {
      if (entry.type == TypedInstances::untyped || std::isnan(set_.parameters[entry.parameters + k])) {
        unassigned(instance, "parameter", declared.name(k));
      }
    }
    return model_.add_instance(pattern_for(type_of(instance)), variables,
                               std::span(set_.parameters).subspan(entry.parameters, declared.size()));
  }

 private:
  std::string_view kind() const { return groups_ ? "group" : "element"; }

  [[noreturn]] void unassigned(Index instance, std::string_view what, std::string_view name) const {
    fail(set_.instances[instance].line, "{} {} is given no {} {}", kind(), names_.name(instance), what, name);
  }

  Index pattern_for(Index type) {
    if (pattern_of_[type] != NameTable::absent) return pattern_of_[type];
    std::optional<Pattern>& pattern = definitions_[type];
    const int line = set_.types[type].line;
    if (!pattern) {
      fail(line, "{} type {} has no definition after the data part: is the file cut short?", kind(),
           set_.type_names.name(type));
    }
    if (groups_ && pattern->variables != 1)
      fail(line, "group type {} needs exactly one variable", pattern->name);
    pattern_of_[type] =
        groups_ ? model_.add_outer_pattern(std::move(*pattern)) : model_.add_pattern(std::move(*pattern));
    return pattern_of_[type];
  }

  PatternModel& model_;
  const TypedInstances& set_;
  const NameTable& names_;
  std::vector<std::optional<Pattern>>& definitions_;
  bool groups_;
  std::vector<Index> pattern_of_;
};

/// Gives each group formed by a D card the linear terms of the groups that it combines.
void expand_combinations(Data& data) {
  for (const auto& [group, source, factor] : data.combinations) {
    for (std::size_t k = 0, count = data.linear.size(); k < count; ++k) {
      const Data::Entry entry = data.linear[k];
      if (entry.row == source) data.linear.push_back({group, entry.column, factor * entry.value});
    }
    if (data.linear.size() > limits::terms)
      fail(data.groups.instances[group].line, "more than {} terms", limits::terms);
  }
}

PatternModel::Sum add_function(PatternModel& model, const Data& data, Index group) {
  const char kind = data.group_kinds[group];
  if (kind == 'N') return PatternModel::objective;
  const double range = std::abs(data.ranges[group]);
  return model.add_constraint(kind == 'L' ? -range : 0, kind == 'G' ? range : 0,
                              std::string(data.group_names.name(group)));
}

}  // namespace

PatternModel assemble(Data data, Definitions definitions) {
  expand_combinations(data);
  PatternModel model{std::string(data.name)};
  if (data.integer_variables > 0) {
    model.data().notes.push_back(
        fmt::format("{} integer variables are treated as continuous, as in CUTEst", data.integer_variables));
  }
  for (Index j = 0; j < data.variable_names.size(); ++j) {
    model.add_variable(data.start[j], data.lower[j], data.upper[j], std::string(data.variable_names.name(j)));
  }

  // The terms of a trivial group go straight to its function, those of any other to an inner sum.
  struct Destination {
    PatternModel::Sum sum;
    double divisor;
  };
  std::vector<Destination> destinations;
  InstanceMaker groups(model, data.groups, data.group_names, definitions.groups, true);
  for (Index group = 0; group < data.group_names.size(); ++group) {
    Destination to{add_function(model, data, group), data.scales[group]};
    if (groups.type_of(group) != TypedInstances::untyped) {
      const PatternModel::Sum inner = model.add_inner_sum();
      model.add_term(to.sum, groups.make(group, {&inner, 1}), 1 / to.divisor);
      to = {inner, 1};
    }
    destinations.push_back(to);
  }

  for (const auto& [group, variable, value] : data.linear) {
    model.add_linear(destinations[group].sum, variable, value / destinations[group].divisor);
  }
  for (Index group = 0; group < data.group_names.size(); ++group) {
    model.add_constant(destinations[group].sum, -data.constants[group] / destinations[group].divisor);
  }
  for (const auto& [row, column, value] : data.quadratic) {
    model.add_quadratic(PatternModel::objective, row, column, row == column ? value / 2 : value);
  }
  InstanceMaker elements(model, data.elements, data.element_names, definitions.elements, false);
  std::vector<std::optional<PatternModel::Instance>> made(data.element_names.size());
  for (const auto& [group, element, weight] : data.element_uses) {
    std::optional<PatternModel::Instance>& instance = made[element];
    if (!instance) instance = elements.make_element(element);
    model.add_term(destinations[group].sum, *instance, weight / destinations[group].divisor);
  }
  return model;
}

}  // namespace thalweg::sif

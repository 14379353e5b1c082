#include "problems/sif/assemble.hpp"

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/limits.hpp"
#include "problems/sif/mirrored.hpp"

namespace thalweg::sif {
namespace {

/// Adds the patterns and instances of elements or of groups to the model, as they are needed.
class InstanceMaker {
 public:
  InstanceMaker(PatternModel& model, const TypedInstances& set, const NameTable& names,
                std::vector<std::optional<Definition>>& definitions, bool groups)
      : model_(model),
        set_(set),
        names_(names),
        definitions_(definitions),
        groups_(groups),
        pattern_of_(set.types.size()) {}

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
    const auto parameters = std::span(set_.parameters).subspan(entry.parameters, declared.size());
    return model_.add_instance(pattern_for(type_of(instance), parameters), variables, parameters);
  }

 private:
  std::string_view kind() const { return groups_ ? "group" : "element"; }

  [[noreturn]] void unassigned(Index instance, std::string_view what, std::string_view name) const {
    fail(set_.instances[instance].line, "{} {} is given no {} {}", kind(), names_.name(instance), what, name);
  }

  Index pattern_for(Index type, std::span<const double> parameters) {
    std::optional<Definition>& definition = definitions_[type];
    const int line = set_.types[type].line;
    if (!definition) {
      fail(line, "{} type {} has no definition after the data part: is the file cut short?", kind(),
           set_.type_names.name(type));
    }
    const auto [entry, added] = pattern_of_[type].try_emplace(definition->key(parameters));
    if (!added) return entry->second;
    Pattern& pattern = definition->patterns.at(entry->first);
    if (groups_ && pattern.variables != 1)
      fail(line, "group type {} needs exactly one variable", pattern.name);
    entry->second =
        groups_ ? model_.add_outer_pattern(std::move(pattern)) : model_.add_pattern(std::move(pattern));
    return entry->second;
  }

  PatternModel& model_;
  const TypedInstances& set_;
  const NameTable& names_;
  std::vector<std::optional<Definition>>& definitions_;
  bool groups_;
  std::vector<std::map<std::vector<double>, Index>> pattern_of_;
};

/// Combinations of combinations can double the terms at each step, so they are counted before they are made.
void check_combined_size(const Data& data) {
  std::vector<std::size_t> terms_of(data.group_names.size());
  for (const Data::Entry& entry : data.linear) ++terms_of[entry.row];
  std::size_t terms = data.linear.size();
  for (const auto& [group, source, factor] : data.combinations) {
    terms_of[group] += terms_of[source];
    terms += terms_of[source];
    if (terms > limits::terms) fail(data.groups.instances[group].line, "more than {} terms", limits::terms);
  }
}

/// Gives each group formed by a D card the linear terms of the groups that it combines.
void expand_combinations(Data& data) {
  if (data.combinations.empty()) return;
  check_combined_size(data);
  std::vector<std::vector<Index>> terms_of(data.group_names.size());
  for (Index k = 0; k < size_of(data.linear); ++k) terms_of[data.linear[k].row].push_back(k);
  for (const auto& [group, source, factor] : data.combinations) {
    for (const Index k : terms_of[source]) {
      terms_of[group].push_back(size_of(data.linear));
      data.linear.push_back({group, data.linear[k].column, factor * data.linear[k].value});
    }
  }
}

void note_implied(ProblemData& problem, const DefaultedValues& is_implied, std::string_view rule) {
  std::vector<Index> variables;
  for (Index j = 0; j < problem.variables(); ++j) {
    if (is_implied[j] != 0) variables.push_back(j);
  }
  if (variables.empty()) return;
  const auto name = [&](int k) { return problem.variable_name(variables[k]); };
  problem.notes.push_back(fmt::format("{}, as in CUTEst: {}", rule, list_first(std::ssize(variables), name)));
}

/// To CUTEst QMATRIX is one triangle, and to everyone else the whole matrix. What it lists tells which.
void halve_mirrored(Data& data, ProblemData& problem) {
  const std::vector<bool> mirrored = find_mirrored(data.matrix);
  for (std::size_t k = 0; k < mirrored.size(); ++k) {
    const auto& [row, column, value] = data.matrix[k];
    data.quadratic.push_back({row, column, mirrored[k] ? value / 2 : value});
  }
  if (std::find(mirrored.begin(), mirrored.end(), true) != mirrored.end())
    problem.notes.emplace_back(
        "QMATRIX lists entries in both triangles: they count once, where CUTEst adds them");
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
  note_implied(model.data(), data.lower_is_implied, "an upper bound of 0 removes the lower bound of 0");
  note_implied(model.data(), data.upper_is_implied, "MI also sets the upper bound to 0");
  halve_mirrored(data, model.data());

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

#include "problems/sif/definition.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "problems/sif/routines/interpreter.hpp"
#include "problems/sif/routines/pruning.hpp"
#include "problems/sif/routines/tracer.hpp"

namespace thalweg::sif {
namespace {

// Beyond these a type is left to the interpreter, which then costs less than building its derivatives would.
constexpr Tracer::Budget budget_of_a_type{5'000'000, 100'000}, budget_of_a_file{100'000'000, 2'000'000};
constexpr std::size_t most_patterns_of_a_type = 64;
constexpr std::int64_t most_second_partials = 200'000;

/// An upper estimate, over all the nodes of a formula.
std::int64_t count_second_partials(const Pattern& pattern) {
  std::vector<std::uint64_t> variables_of(pattern.graph.size());
  std::int64_t count = 0;
  for (const NodeId id : pattern.graph.needed_for({&pattern.value, 1})) {
    const ExpressionGraph::Node& node = pattern.graph[id];
    if (node.op == Op::variable) variables_of[id] = std::uint64_t{1} << (node.operand[0] % 64);
    for (int k = 0; k < operand_count(node.op); ++k) variables_of[id] |= variables_of[node.operand[k]];
    const int variables = std::popcount(variables_of[id]);
    count += variables * (variables + 1) / 2;
  }
  return count;
}

class TypeDefiner {
 public:
  explicit TypeDefiner(const std::shared_ptr<const Program>& program)
      : tracer_(*program), interpreter_(program) {}

  std::vector<std::optional<Definition>> define(const TypedInstances& set, const CompiledTypes& compiled) {
    std::vector<std::optional<Definition>> definitions(set.types.size());
    std::vector<Arguments> instances(set.types.size());
    for (const TypedInstances::Instance& instance : set.instances) {
      if (instance.type == TypedInstances::untyped || set.types[instance.type].parameters.size() == 0)
        continue;
      instances[instance.type].push_back(set.parameters.data() + instance.parameters);
    }
    for (const auto& [number, code] : compiled) {
      const FunctionType& type = set.types[number];
      Pattern blank{std::string(set.type_names.name(number)), type.variables.size(), type.parameters.size()};
      std::optional<Definition>& definition = definitions[number];
      definition = as_formulas(code, blank, instances[number]);
      if (definition) continue;
      blank.function = interpreter_.function(code.routine);
      definition.emplace().patterns[{}] = std::move(blank);
    }
    return definitions;
  }

 private:
  /// Where each instance's parameters begin.
  using Arguments = std::vector<const double*>;

  std::optional<Definition> as_formulas(const CompiledType& code, const Pattern& blank,
                                        const Arguments& instances) {
    // Cards have no loops, so without calls the formula is no longer than the file.
    constexpr std::int64_t unlimited = std::numeric_limits<std::int64_t>::max();
    Tracer::Budget budget{unlimited, unlimited};
    Definition definition{{}, {{{}, blank}}};
    for (bool limited = false;;) {
      if (!limited && (code.calls || !definition.fixed_parameters.empty())) {
        budget = {std::min(budget_of_a_type.steps, left_.steps),
                  std::min(budget_of_a_type.nodes, left_.nodes)};
        limited = true;
      }
      const Tracer::Budget before = budget;
      const std::optional<Tracer::Obstacle> obstacle = trace_all(code.routine, definition, budget);
      if (limited)
        left_ = {left_.steps - (before.steps - budget.steps), left_.nodes - (before.nodes - budget.nodes)};
      if (!obstacle)
        return !limited || fits(definition) ? std::optional(std::move(definition)) : std::nullopt;
      if (obstacle->parameters.empty()) return std::nullopt;
      for (const Index parameter : obstacle->parameters) definition.fixed_parameters.push_back(parameter);
      if (!list_patterns(definition, blank, instances)) return std::nullopt;
    }
  }

  std::optional<Tracer::Obstacle> trace_all(Index routine, Definition& definition, Tracer::Budget& budget) {
    for (auto& [key, pattern] : definition.patterns) {
      std::vector<std::optional<double>> fixed(pattern.parameters);
      for (std::size_t k = 0; k < key.size(); ++k) fixed[definition.fixed_parameters[k]] = key[k];
      if (auto obstacle = tracer_.trace(routine, fixed, budget, pattern)) return obstacle;
    }
    return std::nullopt;
  }

  /// Returns false if there are too many.
  static bool list_patterns(Definition& definition, const Pattern& blank, const Arguments& instances) {
    definition.patterns.clear();
    for (const double* parameters : instances) {
      const std::vector<double> key = definition.key({parameters, parameters + blank.parameters});
      // An instance that lacks a parameter is refused later, if it is used.
      if (std::ranges::none_of(key, [](double value) { return std::isnan(value); }))
        definition.patterns.try_emplace(key, blank);
      if (definition.patterns.size() > most_patterns_of_a_type) return false;
    }
    return true;
  }

  static bool fits(const Definition& definition) {
    std::int64_t partials = 0;
    for (const auto& [key, pattern] : definition.patterns) partials += count_second_partials(pattern);
    return partials <= most_second_partials;
  }

  Tracer tracer_;
  RoutineInterpreter interpreter_;
  Tracer::Budget left_ = budget_of_a_file;
};

}  // namespace

std::vector<double> Definition::key(std::span<const double> parameters) const {
  std::vector<double> values;
  values.reserve(fixed_parameters.size());
  for (const Index k : fixed_parameters) values.push_back(parameters[k]);
  return values;
}

Definitions define_types(Program program, const Data& data, const CompiledTypes& elements,
                         const CompiledTypes& groups) {
  std::vector<Index> routines;
  for (const CompiledTypes* types : {&elements, &groups}) {
    for (const auto& [type, code] : *types) routines.push_back(code.routine);
  }
  prune(program, routines);
  TypeDefiner definer(std::make_shared<const Program>(std::move(program)));
  return {definer.define(data.elements, elements), definer.define(data.groups, groups)};
}

}  // namespace thalweg::sif

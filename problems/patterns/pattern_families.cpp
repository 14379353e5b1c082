#include "problems/patterns/pattern_families.hpp"

#include <algorithm>
#include <bit>
#include <unordered_map>

namespace thalweg {
namespace {

using Instances = PatternModel::Instances;

/// A family's derivatives have about this many operations at most, far below the limit for one graph.
constexpr double most_curvatures = 250'000;
/// A longer tape needs more registers, so a pattern joins only if that saves this share of its operations.
constexpr double least_saving = 0.25;

/// One variable or parameter of a pattern, through all its instances.
struct Column {
  const Instances* set;
  Op kind;
  Index number;

  /// Parameters that may change are the same only if they change together.
  std::pair<std::uint64_t, Index> entry(std::size_t instance) const {
    if (kind == Op::variable) return {set->variables_of(instance)[number], 0};
    const std::size_t place = instance * set->pattern.parameters + number;
    return {std::bit_cast<std::uint64_t>(set->parameters[place]),
            set->pattern.adjustable ? set->sources[place] : Instances::constant};
  }

  bool operator==(const Column& other) const {
    for (Index i = 0; i < set->count; ++i) {
      if (entry(i) != other.entry(i)) return false;
    }
    return kind == other.kind;
  }

  struct Hash {
    std::size_t operator()(const Column& column) const {
      std::uint64_t hash = 0;
      for (Index i = 0; i < column.set->count; ++i) {
        const auto [bits, source] = column.entry(i);
        hash = (hash ^ (hash >> 29) ^ bits) * 0x9E3779B97F4A7C15ULL + source;
      }
      return hash;
    }
  };
};

/// Writes patterns with equally many instances into one graph, where what they have in common is one node.
class Merger {
 public:
  explicit Merger(ExpressionGraph& graph) : graph_(graph) {}

  /// Returns the copy of each node that the pattern's value needs. The last is the value.
  std::vector<NodeId> add(const Instances& set) {
    const ExpressionGraph& own = set.pattern.graph;
    std::vector<NodeId> needed = own.needed_for({&set.pattern.value, 1}), copies(own.size());
    own_variables_.clear();
    for (NodeId& id : needed) {
      const auto [op, operand, value] = own[id];
      if (op != Op::variable && op != Op::parameter) {
        copies[id] = graph_.copy(own[id], copies);
      } else {
        const Index next = (op == Op::variable ? variables_ : parameters_) + operand[0];
        const Index number = numbers_.try_emplace({&set, op, operand[0]}, next).first->second;
        copies[id] = op == Op::variable ? graph_.variable(number) : graph_.parameter(number);
        if (op == Op::variable) own_variables_.try_emplace(number, operand[0]);
      }
      id = copies[id];
    }
    variables_ += set.pattern.variables;
    parameters_ += set.pattern.parameters;
    return needed;
  }

  /// What the last pattern calls each of the graph's variables that it has.
  const std::map<Index, Index>& own_variables() const { return own_variables_; }

 private:
  ExpressionGraph& graph_;
  Index variables_ = 0, parameters_ = 0;
  std::unordered_map<Column, Index, Column::Hash> numbers_;
  std::map<Index, Index> own_variables_;
};

double curvatures_of(const Pattern& pattern, double operations) {
  return operations * pattern.variables * pattern.variables;
}

bool may_join(const Instances& set) {
  const Pattern& pattern = set.pattern;
  return !set.outer && !pattern.function && curvatures_of(pattern, pattern.graph.size()) <= most_curvatures &&
         (!pattern.adjustable || set.sources.size() == set.parameters.size());
}

/// From the largest down, each pattern joins the family that has most of its operations.
void add_families(const PatternModel& model, std::vector<Index> peers,
                  std::vector<std::vector<Index>>& families) {
  constexpr Index nobody = -1;
  std::ranges::sort(peers, {},
                    [&](Index p) { return std::pair(-model.patterns()[p].pattern.graph.size(), p); });
  ExpressionGraph graph;
  Merger merger(graph);
  std::vector<Index> owners;  // by node
  std::map<Index, double> curvatures;
  for (const Index number : peers) {
    const Instances& set = model.patterns()[number];
    std::vector<NodeId> operations = merger.add(set);
    std::erase_if(operations, [&](NodeId id) { return operand_count(graph[id].op) == 0; });
    owners.resize(graph.size(), nobody);
    std::map<Index, Index> shared{{nobody, 0}};
    for (const NodeId id : operations) shared[owners[id]] += owners[id] != nobody ? 1 : 0;
    const auto most = std::ranges::max_element(shared, {}, [](const auto& entry) { return entry.second; });
    Index family = most->first, saved = most->second;
    const Index all = size_of(operations);
    if (family == nobody || saved < least_saving * all ||
        curvatures[family] + curvatures_of(set.pattern, all - saved) > most_curvatures) {
      family = size_of(families);
      saved = 0;
      families.emplace_back();
    }
    families[family].push_back(number);
    curvatures[family] += curvatures_of(set.pattern, all - saved);
    for (const NodeId id : operations) owners[id] = family;
  }
}

}  // namespace

std::vector<Index> levels_of_instances(const Instances& set, std::span<const Index> levels) {
  if (set.outer || std::ranges::none_of(set.variables, PatternModel::is_sum)) return {};
  std::vector<Index> result(set.count, 0);
  for (Index i = 0; i < set.count; ++i) {
    for (const Index variable : set.variables_of(i)) {
      if (PatternModel::is_sum(variable))
        result[i] = std::max(result[i], levels[PatternModel::sum_behind(variable)]);
    }
  }
  return result;
}

std::vector<std::vector<Index>> find_families(const PatternModel& model, std::span<const Index> patterns,
                                              std::span<const Index> levels) {
  std::vector<std::vector<Index>> families;
  std::map<std::pair<Index, std::vector<Index>>, std::vector<Index>> peers;
  for (const Index number : patterns) {
    const Instances& set = model.patterns()[number];
    (may_join(set) ? peers[{set.count, levels_of_instances(set, levels)}] : families.emplace_back())
        .push_back(number);
  }
  for (auto& [key, alike] : peers) {
    if (alike.size() == 1) {
      families.push_back(std::move(alike));
    } else {
      add_families(model, std::move(alike), families);
    }
  }
  std::ranges::sort(families);
  return families;
}

PatternFamily differentiate_family(const PatternModel& model, std::vector<Index> members) {
  PatternFamily family{.members = std::move(members)};
  const Pattern& first = model.patterns()[family.members.front()].pattern;
  if (family.members.size() == 1) {
    family.derivatives.push_back(differentiate(first));
    std::swap(family.graph, family.derivatives[0].graph);
    return family;
  }
  Merger merger(family.graph);
  std::vector<std::map<Index, Index>> own_variables;
  for (const Index number : family.members) {
    const Instances& set = model.patterns()[number];
    family.derivatives.push_back({.value = merger.add(set).back(), .degree = degree_of(set.pattern)});
    own_variables.push_back(merger.own_variables());
  }
  add_derivatives(family.graph, first.name, family.derivatives);
  for (std::size_t k = 0; k < own_variables.size(); ++k) {
    const std::map<Index, Index>& own = own_variables[k];
    for (auto& [variable, node] : family.derivatives[k].gradient) variable = own.at(variable);
    for (auto& [row, column, node] : family.derivatives[k].hessian)
      std::tie(column, row) = std::minmax(own.at(row), own.at(column));
  }
  return family;
}

}  // namespace thalweg

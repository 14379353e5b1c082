#include "problems/nonsmooth/kinks.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <ranges>
#include <set>

#include "core/irregular.hpp"
#include "core/text.hpp"
#include "problems/patterns/host_point.hpp"

namespace thalweg {
namespace {

/// Which piece of a node is in force; the same everywhere for a smooth one.
double piece_in_force(const ExpressionGraph& graph, NodeId id, std::span<const double> values) {
  switch (graph[id].op) {
    case Op::abs: return values[graph[id].operand[0]] < 0 ? -1 : 1;
    case Op::select: return values[graph[id].operand[0]] != 0 ? 1 : 0;
    case Op::sign:
    case Op::truncate: return std::isnan(values[id]) ? 0 : values[id];
    default: return 0;
  }
}

bool has_pieces(const Pattern& pattern) {
  return std::ranges::any_of(std::views::iota(0, pattern.graph.size()), [&](NodeId id) {
    const Op op = pattern.graph[id].op;
    return op == Op::abs || op == Op::select || op == Op::sign || op == Op::truncate;
  });
}

std::string describe_kink(const PatternModel& model, const SumGraph& sums, const PatternModel::Use& use,
                          NodeId id) {
  const PatternModel::Instances& set = model.patterns()[use.instance.pattern];
  const ExpressionGraph& graph = set.pattern.graph;
  const std::optional<Kink> kink = kink_of(graph, id);
  const bool choice = graph[id].op == Op::select;
  std::set<Index> named;
  for (const NodeId part : graph.needed_for({choice ? graph[id].operand.data() : &id, 1})) {
    if (graph[part].op == Op::variable)
      named.insert(set.argument(use.instance.number, graph[part].operand[0]));
  }
  const std::vector<Index> variables(named.lower_bound(0), named.end());
  std::string names =
      list_first(std::ssize(variables), [&](Index k) { return model.data().variable_name(variables[k]); });
  if (variables.size() < named.size())
    names += names.empty() ? "a long or shared expression" : " and a long or shared expression";
  const std::string what = kink ? fmt::format("a kink of {}", kink->name())
                                : (choice ? "a switch of an if" : "a jump of a rounding");
  return fmt::format("{} in {}, which depends on {}", what,
                     function_name(model.data(), owners_of_sums(model, sums)[use.sum]), names);
}

}  // namespace

std::optional<Kink> kink_of(const ExpressionGraph& graph, NodeId id) {
  const auto [condition, if_true, if_false] = graph[id].operand;
  if (graph[id].op == Op::abs) return Kink{Kink::Kind::abs, condition, condition};
  if (graph[id].op != Op::select ||
      (graph[condition].op != Op::less && graph[condition].op != Op::less_equal))
    return std::nullopt;
  const auto [lesser, greater, unused] = graph[condition].operand;
  if (if_true == greater && if_false == lesser) return Kink{Kink::Kind::max, if_true, if_false};
  if (if_true == lesser && if_false == greater) return Kink{Kink::Kind::min, if_true, if_false};
  return std::nullopt;
}

std::vector<bool> varying_nodes(const ExpressionGraph& graph) {
  std::vector<bool> varies(graph.size(), false);
  for (NodeId id = 0; id < graph.size(); ++id) {
    varies[id] = graph[id].op == Op::variable;
    for (int k = 0; k < operand_count(graph[id].op); ++k)
      varies[id] = varies[id] || varies[graph[id].operand[k]];
  }
  return varies;
}

std::vector<Index> owners_of_sums(const PatternModel& model, const SumGraph& graph) {
  // In the graph's order, each function follows the sums that it is the first to need.
  std::vector<Index> owners(model.sums(), Problem::the_objective);
  Index function = model.data().constraints();
  for (const PatternModel::Sum sum : graph.order | std::views::reverse) {
    if (model.role(sum) == PatternModel::Role::function) --function;
    owners[sum] = function;
  }
  return owners;
}

std::string function_name(const ProblemData& data, Index function) {
  return function == Problem::the_objective ? "the objective"
                                            : "constraint " + data.constraint_name(function);
}

// A point is on a kink if another piece is in force on one side of it, along an irregular direction.
std::string name_kink_at(const PatternModel& model, std::span<const double> x, double closeness) {
  std::vector<bool> pieced;
  for (const PatternModel::Instances& set : model.patterns()) pieced.push_back(has_pieces(set.pattern));
  if (std::ranges::count(pieced, true) == 0) return {};

  const ProblemData& data = model.data();
  std::vector<double> ahead(x.begin(), x.end()), behind = ahead;
  IrregularNumbers irregular(3);
  for (Index j = 0; j < data.variables(); ++j) {
    const double share = irregular.between(-1, 1);
    const double step = closeness * (share + std::copysign(1, share)) *
                        std::max({std::abs(x[j]), std::abs(data.x_start[j]), 1e-2});
    ahead[j] += step;
    behind[j] -= step;
  }
  ahead = within_bounds(data, ahead);
  behind = within_bounds(data, behind);
  const HostPoint one(model, ahead), other(model, behind);
  for (const PatternModel::Sum sum : one.graph().order) {
    for (const Index p : one.graph().uses.row(sum)) {
      const PatternModel::Use& use = model.uses()[p];
      if (!pieced[use.instance.pattern]) continue;
      const Pattern& pattern = model.patterns()[use.instance.pattern].pattern;
      const std::vector<double> here = one.node_values(use.instance), there = other.node_values(use.instance);
      for (const NodeId id : pattern.graph.needed_for({&pattern.value, 1})) {
        if (piece_in_force(pattern.graph, id, here) != piece_in_force(pattern.graph, id, there))
          return describe_kink(model, one.graph(), use, id);
      }
    }
  }
  return {};
}

}  // namespace thalweg

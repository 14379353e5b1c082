#include "problems/patterns/formula.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"

namespace thalweg {

NodeId Formula::push(const Node& node) {
  constexpr Index most_nodes = 200'000'000;
  if (size() == most_nodes) throw Error(fmt::format("an expression has more than {} operations", most_nodes));
  nodes_.push_back(node);
  return size() - 1;
}

bool Formula::is_linear(const ExpressionGraph::Node& node) const {
  switch (node.op) {
    case Op::negate:
    case Op::add:
    case Op::subtract: return true;
    case Op::multiply: return is_constant(node.operand[0]) || is_constant(node.operand[1]);
    case Op::divide: return is_constant(node.operand[1]);
    default: return false;
  }
}

NodeId Formula::apply(Op op, NodeId a, NodeId b, NodeId c) {
  if (op == Op::select && is_constant(a)) return nodes_[a].value != 0 ? b : c;
  if (op == Op::power && is_constant(b) && (nodes_[b].value == 0 || nodes_[b].value == 1))
    return nodes_[b].value == 0 ? constant(1) : a;
  Node node{{op, {a, b, c}, 0}};
  int terms = 0, tree = 1;
  bool all_constant = true;
  for (int k = 0; k < operand_count(op); ++k) {
    const Node& operand = nodes_[node.operand[k]];
    all_constant = all_constant && operand.op == Op::constant;
    terms += operand.terms;
    tree += operand.size;
    if (operand.core != no_variable)
      node.core = node.core == no_variable || node.core == operand.core ? operand.core : scattered;
  }
  if (all_constant) return constant(compute(op, nodes_[a].value, nodes_[b].value));
  node.size = std::min(tree, 255);
  if (is_linear(node)) node.terms = std::min(terms, 255);
  if (node.terms > longest_short_sum) node.core = size();
  return push(node);
}

}  // namespace thalweg

#include "problems/patterns/expression.hpp"

#include <bit>
#include <cmath>

namespace thalweg {
namespace {

/// Larger whole exponents go through pow, which loses less than repeated squaring.
constexpr double max_expanded_exponent = 32;

}  // namespace

double compute(Op op, double a, double b, double c) {
  double result = not_a_number;
  visit_operation(op, [&](auto f) { result = f(a, b, c); });
  return result;
}

bool ExpressionGraph::Node::operator==(const Node& other) const {
  return op == other.op && operand == other.operand &&
         std::bit_cast<std::uint64_t>(value) == std::bit_cast<std::uint64_t>(other.value);
}

std::size_t ExpressionGraph::Hash::operator()(const Node& node) const {
  std::uint64_t hash = std::bit_cast<std::uint64_t>(node.value) + static_cast<std::uint64_t>(node.op);
  for (const NodeId id : node.operand) hash = (hash ^ (hash >> 29)) * 0x9E3779B97F4A7C15ULL + id;
  return hash;
}

NodeId ExpressionGraph::intern(const Node& node) {
  const auto [entry, added] = known_.try_emplace(node, size());
  if (added) nodes_.push_back(node);
  return entry->second;
}

NodeId ExpressionGraph::constant(double value) { return intern({Op::constant, {}, value}); }
NodeId ExpressionGraph::variable(Index number) { return intern({Op::variable, {number}, 0}); }
NodeId ExpressionGraph::parameter(Index number) { return intern({Op::parameter, {number}, 0}); }

NodeId ExpressionGraph::fold_or_intern(Op op, NodeId a, NodeId b, NodeId c) {
  const Node node{op, {a, b, c}, 0};
  for (int k = 0; k < operand_count(op); ++k) {
    if (!is_constant(node.operand[k])) return intern(node);
  }
  return constant(compute(op, nodes_[a].value, nodes_[b].value, nodes_[c].value));
}

NodeId ExpressionGraph::apply(Op op, NodeId a, NodeId b, NodeId c) {
  switch (op) {
    case Op::negate: return negate(a);
    case Op::add: return add(a, b);
    case Op::subtract: return subtract(a, b);
    case Op::multiply: return multiply(a, b);
    case Op::divide: return divide(a, b);
    case Op::power: return power(a, b);
    case Op::select: return select(a, b, c);
    default: return fold_or_intern(op, a, b, c);
  }
}

NodeId ExpressionGraph::copy(const Node& node, std::span<const NodeId> copies) {
  if (node.op == Op::constant) return constant(node.value);
  const auto operand = [&](int k) { return k < operand_count(node.op) ? copies[node.operand[k]] : 0; };
  return apply(node.op, operand(0), operand(1), operand(2));
}

NodeId ExpressionGraph::negate(NodeId a) {
  if (equals(a, 0)) return a;
  return nodes_[a].op == Op::negate ? nodes_[a].operand[0] : fold_or_intern(Op::negate, a);
}

NodeId ExpressionGraph::add(NodeId a, NodeId b) {
  if (equals(a, 0)) return b;
  if (equals(b, 0)) return a;
  if (a == b) return multiply(constant(2), a);
  if (nodes_[b].op == Op::negate) return fold_or_intern(Op::subtract, a, nodes_[b].operand[0]);
  if (nodes_[a].op == Op::negate) return fold_or_intern(Op::subtract, b, nodes_[a].operand[0]);
  return fold_or_intern(Op::add, std::min(a, b), std::max(a, b));
}

NodeId ExpressionGraph::subtract(NodeId a, NodeId b) {
  if (equals(b, 0)) return a;
  if (equals(a, 0)) return negate(b);
  if (nodes_[b].op == Op::negate) return add(a, nodes_[b].operand[0]);
  return fold_or_intern(Op::subtract, a, b);
}

// A constant factor is kept first, and signs are moved outwards, so that both can merge.
NodeId ExpressionGraph::multiply(NodeId a, NodeId b) {
  if (is_constant(b) || (!is_constant(a) && b < a)) std::swap(a, b);
  if (is_constant(b)) return fold_or_intern(Op::multiply, a, b);
  const Node second = nodes_[b];
  if (equals(a, 0)) return a;
  if (equals(a, 1)) return b;
  if (equals(a, -1)) return negate(b);
  if (second.op == Op::negate) return negate(multiply(a, second.operand[0]));
  if (nodes_[a].op == Op::negate) return negate(multiply(nodes_[a].operand[0], b));
  if (is_constant(a) && second.op == Op::multiply && is_constant(second.operand[0])) {
    const double product = nodes_[a].value * nodes_[second.operand[0]].value;
    if (std::isnormal(product)) return multiply(constant(product), second.operand[1]);
  }
  return fold_or_intern(Op::multiply, a, b);
}

NodeId ExpressionGraph::divide(NodeId a, NodeId b) {
  if (equals(b, 1) || (equals(a, 0) && !is_constant(b))) return a;
  return fold_or_intern(Op::divide, a, b);
}

NodeId ExpressionGraph::whole_power(NodeId base, int exponent) {
  if (exponent == 0) return constant(1);
  const NodeId half = whole_power(base, exponent / 2);
  const NodeId square = multiply(half, half);
  return exponent % 2 == 0 ? square : multiply(square, base);
}

NodeId ExpressionGraph::power(NodeId base, NodeId exponent) {
  if (is_constant(exponent) && !is_constant(base)) {
    const double p = nodes_[exponent].value;
    if (p == 0.5) return apply(Op::sqrt, base);
    if (p == std::trunc(p) && std::abs(p) <= max_expanded_exponent) {
      const NodeId product = whole_power(base, static_cast<int>(std::abs(p)));
      return p < 0 ? divide(constant(1), product) : product;
    }
  }
  return fold_or_intern(Op::power, base, exponent);
}

NodeId ExpressionGraph::select(NodeId condition, NodeId if_true, NodeId if_false) {
  if (is_constant(condition)) return equals(condition, 0) ? if_false : if_true;
  return if_true == if_false ? if_true : intern({Op::select, {condition, if_true, if_false}, 0});
}

std::vector<NodeId> ExpressionGraph::needed_for(std::span<const NodeId> roots) const {
  std::vector<bool> needed(nodes_.size());
  for (const NodeId root : roots) needed[root] = true;
  for (NodeId id = size() - 1; id >= 0; --id) {
    for (int k = 0; needed[id] && k < operand_count(nodes_[id].op); ++k) needed[nodes_[id].operand[k]] = true;
  }
  std::vector<NodeId> order;
  for (NodeId id = 0; id < size(); ++id) {
    if (needed[id]) order.push_back(id);
  }
  return order;
}

void ExpressionGraph::evaluate(std::span<const double> variables, std::span<const double> parameters,
                               std::vector<double>& values) const {
  values.resize(nodes_.size());
  for (NodeId id = 0; id < size(); ++id) {
    const auto& [op, operand, value] = nodes_[id];
    switch (op) {
      case Op::constant: values[id] = value; break;
      case Op::variable: values[id] = variables[operand[0]]; break;
      case Op::parameter: values[id] = parameters[operand[0]]; break;
      default: values[id] = compute(op, values[operand[0]], values[operand[1]], values[operand[2]]);
    }
  }
}

}  // namespace thalweg

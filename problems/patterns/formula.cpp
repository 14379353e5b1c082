#include "problems/patterns/formula.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "core/errors.hpp"

namespace thalweg {
namespace {

// What an operand may have, and stay in its users' patterns.
constexpr int most_variables = 24, most_operations = 1000, most_shared_operations = 250;
constexpr int most_shared_curvatures = 10'000;  ///< operations times the square of the variables
/// Once a chain of shared expressions has been cut, cutting it at every link gives the fewest shapes.
constexpr int most_nested_operations = 8;

/// The divisor is prime, so that variables at a regular distance get different bits.
std::uint64_t bit_for(Index number) { return std::uint64_t{1} << (static_cast<unsigned>(number) % 61); }

}  // namespace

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

NodeId Formula::variable(Index number) {
  return push({{Op::variable, {number}, 0}, bit_for(number), 1, 1, number < 0, scattered});
}

bool Formula::exceeds(NodeId id, int size) const {
  return nodes_[id].size > size || std::popcount(nodes_[id].variables) > most_variables;
}

NodeId Formula::set_aside(NodeId id, bool shared) {
  return push({{Op::variable, {stand_in, id, shared ? 1 : 0}, 0},
               bit_for(id),
               1,
               1,
               true,
               nodes_[id].nested ? scattered : id});
}

/// Stops soon after `most`.
int Formula::count_distinct_nodes(NodeId root, int most) {
  visits_.resize(nodes_.size());
  ++visit_;
  int count = 0;
  for (open_.assign(1, root); !open_.empty() && count <= most; ++count) {
    const Node& node = nodes_[open_.back()];
    open_.pop_back();
    for (int k = 0; k < operand_count(node.op); ++k) {
      const NodeId operand = node.operand[k];
      if (operand_count(nodes_[operand].op) > 0 && std::exchange(visits_[operand], visit_) != visit_)
        open_.push_back(operand);
    }
  }
  return count;
}

NodeId Formula::share(NodeId id) {
  Node& node = nodes_[id];
  if (!exceeds(id, node.nested ? most_nested_operations : most_shared_operations)) return id;
  if (node.nested || exceeds(id, std::numeric_limits<int>::max())) return set_aside(id, true);
  // The tree of a few Runge–Kutta stages is huge, but their graph is small, and is best as one pattern.
  const int variables = std::max(1, std::popcount(node.variables));
  const int most = std::min(most_shared_operations, most_shared_curvatures / (variables * variables));
  const int distinct = count_distinct_nodes(id, most);
  if (distinct > most) return set_aside(id, true);
  node.size = distinct;
  return id;
}

NodeId Formula::apply(Op op, NodeId a, NodeId b, NodeId c) {
  if (op == Op::select && is_constant(a)) return nodes_[a].value != 0 ? b : c;
  if (op == Op::power && is_constant(b) && (nodes_[b].value == 0 || nodes_[b].value == 1))
    return nodes_[b].value == 0 ? constant(1) : a;
  std::array operand{a, b, c};
  // A sum is split into its terms, so it may have any length.
  for (int k = is_linear({op, operand, 0}) ? 0 : operand_count(op); k-- > 0;) {
    if (exceeds(operand[k], most_operations)) operand[k] = set_aside(operand[k], false);
  }
  return apply_in_place(op, operand[0], operand[1], operand[2]);
}

NodeId Formula::apply_in_place(Op op, NodeId a, NodeId b, NodeId c) {
  Node node{{op, {a, b, c}, 0}};
  int terms = 0, tree = 1;
  bool all_constant = true;
  for (int k = 0; k < operand_count(op); ++k) {
    const Node& operand = nodes_[node.operand[k]];
    all_constant = all_constant && operand.op == Op::constant;
    terms += operand.terms;
    tree += operand.size;
    node.variables |= operand.variables;
    node.nested = node.nested || operand.nested;
    if (operand.core != no_variable)
      node.core = node.core == no_variable || node.core == operand.core ? operand.core : scattered;
  }
  if (all_constant) return constant(compute(op, nodes_[a].value, nodes_[b].value));
  node.size = std::min(tree, 65535);
  if (is_linear(node)) node.terms = std::min(terms, 255);
  if (node.terms > longest_short_sum && !node.nested) node.core = size();
  return push(node);
}

}  // namespace thalweg

#pragma once

#include <cstdint>
#include <vector>

#include "problems/patterns/expression.hpp"

namespace thalweg {

/// A model's expressions as they were written, in the model's own variables. Unlike an ExpressionGraph it
/// looks nothing up, so a node costs a few nanoseconds. Operands have smaller numbers than their node.
class Formula {
 public:
  /// A sum of more terms than this is not part of any pattern, if that can be helped.
  static constexpr int longest_short_sum = 6;
  static constexpr NodeId no_variable = -1, scattered = -2;

  struct Node : ExpressionGraph::Node {
    std::uint8_t terms = 1;  ///< of the sum that it is, at most 255
    std::uint8_t size = 1;   ///< of its tree, at most 255
    /// The one long sum through which it depends on the variables, or else one of the constants above.
    NodeId core = no_variable;
  };

  NodeId constant(double value) { return push({{Op::constant, {}, value}, 0}); }
  NodeId variable(Index number) { return push({{Op::variable, {number}, 0}, 1, 1, scattered}); }
  NodeId parameter(Index number) { return push({{Op::parameter, {number}, 0}}); }
  NodeId apply(Op op, NodeId a, NodeId b = 0, NodeId c = 0);

  NodeId minimum(NodeId a, NodeId b) { return apply(Op::select, apply(Op::less_equal, a, b), a, b); }
  NodeId maximum(NodeId a, NodeId b) { return apply(Op::select, apply(Op::less_equal, b, a), a, b); }

  Index size() const { return size_of(nodes_); }
  void truncate(Index size) { nodes_.resize(size); }
  const Node& operator[](NodeId id) const { return nodes_[id]; }
  bool is_constant(NodeId id) const { return nodes_[id].op == Op::constant; }
  bool is_long_sum(NodeId id) const { return nodes_[id].terms > longest_short_sum; }
  /// Whether the node is a sum, a difference or a constant multiple of its operands.
  bool is_linear(const ExpressionGraph::Node& node) const;

 private:
  NodeId push(const Node& node);

  std::vector<Node> nodes_;
};

}  // namespace thalweg

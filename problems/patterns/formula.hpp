#pragma once

#include <cstdint>
#include <vector>

#include "problems/patterns/expression.hpp"

namespace thalweg {

/// A model's expressions as they were written, in the model's own variables. Unlike an ExpressionGraph it
/// looks nothing up, so a node costs a few nanoseconds. Operands have smaller numbers than their node.
///
/// A pattern's derivatives grow with its size times the square of its variables, and a shared expression
/// would be copied into every pattern that uses it. So an operand that is too large is *set aside*: its users
/// get a variable that stands for it.
class Formula {
 public:
  /// A sum of more terms than this is not part of any pattern, if that can be helped.
  static constexpr int longest_short_sum = 6;
  static constexpr NodeId no_variable = -1, scattered = -2;

  struct Node : ExpressionGraph::Node {
    std::uint64_t variables = 0;  ///< a bit for each, which several may share
    std::uint16_t size = 1;       ///< an upper limit on its nodes, as far as that fits
    std::uint8_t terms = 1;       ///< of the sum that it is, at most 255
    bool nested = false;          ///< it depends on something that is set aside, or on a definition
    /// The one expression through which it depends on the variables, if that is a long sum or set aside, and
    /// is not nested. Otherwise one of the constants above.
    NodeId core = no_variable;

    bool is_stand_in() const { return op == Op::variable && operand[0] == stand_in; }
    // Of a stand-in.
    NodeId body() const { return operand[1]; }
    bool is_shared() const { return operand[2] != 0; }
  };

  NodeId constant(double value) { return push({{Op::constant, {}, value}, 0, 1, 0}); }
  /// A definition counts as one.
  NodeId variable(Index number);
  NodeId parameter(Index number) { return push({{Op::parameter, {number}, 0}}); }
  NodeId apply(Op op, NodeId a, NodeId b = 0, NodeId c = 0);
  /// The same, but it sets nothing aside.
  NodeId apply_in_place(Op op, NodeId a, NodeId b = 0, NodeId c = 0);
  /// What to use for an expression that may have many users: itself, or a stand-in.
  NodeId share(NodeId id);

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
  static constexpr Index stand_in = -1;

  NodeId push(const Node& node);
  bool exceeds(NodeId id, int size) const;
  int count_distinct_nodes(NodeId root, int most);
  NodeId set_aside(NodeId id, bool shared);

  std::vector<Node> nodes_;
  // For count_distinct_nodes.
  std::vector<std::int64_t> visits_;
  std::int64_t visit_ = 0;
  std::vector<NodeId> open_;
};

}  // namespace thalweg

#pragma once

#include <array>
#include <span>
#include <unordered_map>
#include <vector>

#include "kernels/operations.hpp"

namespace thalweg {

/// A node of an ExpressionGraph. Its operands have smaller numbers.
using NodeId = Index;

/// Expressions in variables and parameters. Equal subexpressions are one node, and nodes are simplified as
/// they are made, which keeps derivatives small and shows which of them are zero.
class ExpressionGraph {
 public:
  struct Node {
    Op op;
    std::array<NodeId, 3> operand;  ///< operand[0] is the number of a variable or parameter
    double value;                   ///< of a constant

    bool operator==(const Node& other) const;
  };

  NodeId constant(double value);
  NodeId variable(Index number);
  NodeId parameter(Index number);
  NodeId apply(Op op, NodeId a, NodeId b = 0, NodeId c = 0);
  /// Another graph's constant or operation, given the copy here of each node there.
  NodeId copy(const Node& node, std::span<const NodeId> copies);

  NodeId negate(NodeId a);
  NodeId add(NodeId a, NodeId b);
  NodeId subtract(NodeId a, NodeId b);
  NodeId multiply(NodeId a, NodeId b);
  NodeId divide(NodeId a, NodeId b);
  NodeId power(NodeId base, NodeId exponent);
  NodeId select(NodeId condition, NodeId if_true, NodeId if_false);

  Index size() const { return size_of(nodes_); }
  const Node& operator[](NodeId id) const { return nodes_[id]; }
  bool is_constant(NodeId id) const { return nodes_[id].op == Op::constant; }
  bool equals(NodeId id, double value) const { return is_constant(id) && nodes_[id].value == value; }

  /// The nodes that the roots depend on, roots included, in ascending order.
  std::vector<NodeId> needed_for(std::span<const NodeId> roots) const;

  /// Evaluates every node on the host.
  void evaluate(std::span<const double> variables, std::span<const double> parameters,
                std::vector<double>& values) const;

 private:
  struct Hash {
    std::size_t operator()(const Node& node) const;
  };

  NodeId intern(const Node& node);
  NodeId fold_or_intern(Op op, NodeId a, NodeId b = 0, NodeId c = 0);
  NodeId whole_power(NodeId base, int exponent);

  std::vector<Node> nodes_;
  std::unordered_map<Node, NodeId, Hash> known_;
};

/// The result of an arithmetic operation.
double compute(Op op, double a, double b = 0, double c = 0);

}  // namespace thalweg

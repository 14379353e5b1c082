#pragma once

#include <vector>

#include "problems/nl/calls.hpp"
#include "problems/nl/header.hpp"

namespace thalweg::nl {

/// Reads expressions, which are in prefix notation, into a formula. It uses no recursion, so they may have
/// any depth.
class ExpressionReader {
 public:
  ExpressionReader(Source& source, const Header& header, Formula& formula, Calls& calls)
      : source_(source),
        formula_(formula),
        calls_(calls),
        variables_(header.variables),
        defined_(header.defined_variables, undefined) {}

  NodeId read();

  /// Reads the number of a variable or of a defined variable.
  NodeId read_variable();
  /// Reads the rest of a V segment. The formula must keep the nodes.
  void read_definition();

 private:
  static constexpr NodeId undefined = -1;

  /// An operator that waits for operands.
  struct Open {
    int code;  ///< or −1 − k for a call of function k
    Index needed;
    std::size_t first;  ///< of its operands
  };

  Open read_operator();
  NodeId combine(int code, std::span<const NodeId> operands);
  NodeId combine_list(int code, std::span<const NodeId> operands);
  NodeId piecewise_linear(std::span<const NodeId> operands);
  NodeId truth(NodeId a) { return negation(negation(a)); }
  NodeId negation(NodeId a) { return formula_.apply(Op::equal, a, formula_.constant(0)); }
  NodeId round_down(NodeId a);

  Source& source_;
  Formula& formula_;
  Calls& calls_;
  Index variables_;
  std::vector<NodeId> defined_;
  std::vector<Open> open_;
  std::vector<NodeId> operands_;
};

}  // namespace thalweg::nl

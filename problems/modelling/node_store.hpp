#pragma once

#include <span>
#include <vector>

#include "problems/patterns/pattern_finder.hpp"

namespace thalweg {

/// One model's expressions as plain numbers, so that another language can keep whole arrays of them. A
/// variable j is −1 − j, and takes no room. Nothing is ever removed.
class NodeStore {
 public:
  using Id = Index;

  Id constant(double value);
  Id parameter(Index number) { return push({Op::parameter, 0, {number}}); }
  /// Throws an Error for an operand that is not in the store.
  Id apply(Op op, Id a, Id b = -1, Id c = -1);

  /// Writes an expression into the finder's formula, which must be the same one each time.
  NodeId write(Id root, PatternFinder& finder, Index variables);

  std::vector<double> evaluate(std::span<const Id> roots, std::span<const double> x,
                               std::span<const double> parameters) const;

 private:
  struct Node {
    Op op;
    std::uint8_t users;         ///< at most 2
    std::array<Id, 3> operand;  ///< a constant has its bits here
  };
  struct Mark {
    static constexpr Index lasting = -1;  ///< for a stand-in, which outlives the formula that made it
    Index writing = 0;
    NodeId node = 0;
  };

  Id push(const Node& node);
  void use(Id id);
  double value_of(Id constant) const;
  bool is_constant(Id id) const { return id >= 0 && nodes_[id].op == Op::constant; }

  std::vector<Node> nodes_;
  std::vector<Mark> marks_;
  Index writing_ = 0;
  std::vector<Id> path_;
};

}  // namespace thalweg

#pragma once

#include <optional>
#include <unordered_map>

#include "problems/patterns/pattern.hpp"
#include "problems/sif/routines/machine.hpp"

namespace thalweg::sif {

/// Turns a type's routine into a formula by running it on symbols. Loops are unrolled, and both sides of a
/// branch are run and then joined by selects.
class Tracer final : private Machine {
 public:
  /// What tracing may still use.
  struct Budget {
    std::int64_t steps, nodes;
  };
  /// There is no formula as things stand. There may be one if these parameters have fixed values.
  struct Obstacle {
    std::vector<Index> parameters;
  };

  explicit Tracer(const Program& program) : Machine(program) {}

  /// Fills in the graph and value of a pattern, or says what prevents it. Parameters that have a value in
  /// `fixed` are constants. Throws a Fault if the routine fails whatever its arguments are.
  std::optional<Obstacle> trace(Index routine, std::span<const std::optional<double>> fixed, Budget& budget,
                                Pattern& pattern);

 private:
  /// The machine cannot go on without the values of `unknown_`.
  struct Stuck {};
  struct Fork {
    Index position;
    NodeId condition;
  };

  Value combine(const Command& command, Value a, Value b, Value c) override;
  double settle(Value value) override;
  Index branch(Index position, Value condition) override;

  NodeId node_of(Value value) { return value.is_plain() ? graph_->constant(value.number) : value.node; }
  Value value_of(NodeId node) const;
  Index junction(Index position);
  Obstacle obstacle() const;

  ExpressionGraph* graph_ = nullptr;
  std::int64_t most_nodes_ = 0;
  std::vector<Fork> forks_;
  std::vector<NodeId> unknown_;
  std::unordered_map<Index, Index> junctions_;
};

}  // namespace thalweg::sif

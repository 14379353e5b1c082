#pragma once

#include <span>
#include <vector>

#include "kernels/evaluation_kernels.hpp"
#include "problems/patterns/expression.hpp"

namespace thalweg {

/// The tapes of a model's patterns and the data of their instances, as EvaluateTapes reads them.
struct Tapes {
  /// The blocks that one launch runs.
  struct Stage {
    std::vector<InstanceBlock> blocks;
    Index registers = 0;
    double work = 0;  ///< instructions times instances
  };
  /// Where one pattern's instances are. Each array has `stride` entries for each variable or parameter.
  struct Placement {
    Index stride, variables, parameters;
  };

  /// Stores the instances, given one after another, padded to whole SIMD vectors by repeating the last.
  /// `positions` are the variables' places in the workspace.
  Placement place(Index count, std::span<const Index> positions, std::span<const double> values);

  /// Makes `stage` write roots[k] of instance i to workspace[outputs + k · stride + i].
  void schedule(Stage& stage, const ExpressionGraph& graph, std::span<const NodeId> roots,
                const Placement& placement, Index outputs);

  std::vector<Instruction> instructions;
  std::vector<double> constants;
  std::vector<Index> variables;
  std::vector<double> parameters;
};

}  // namespace thalweg

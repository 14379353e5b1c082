#pragma once

#include <span>
#include <vector>

#include "kernels/evaluation_kernels.hpp"
#include "problems/patterns/expression.hpp"

namespace thalweg {

/// The tapes of a model's patterns and the data of their instances, as EvaluateTapes reads them.
struct Tapes {
  /// The blocks that one launch runs, or one launch for each level.
  struct Stage {
    std::vector<InstanceBlock> blocks;
    std::vector<Index> levels;  ///< where the blocks of each begin, and the last one's end
    Index registers = 0;
    double work = 0;  ///< instructions times instances

    /// Sorts the blocks, for which `levels` has had each one's level so far.
    void finish(Index level_count);
  };
  /// Consecutive instances of a pattern, which need no definition beyond this level.
  struct Run {
    Index level, first, count;
  };
  /// Where one pattern's instances are. Each array has `stride` entries for each variable or parameter.
  struct Placement {
    Index stride, variables, parameters;
  };

  /// Stores the instances, given one after another. The last is repeated until every run can end on a whole
  /// SIMD vector. `positions` are the variables' places in the workspace.
  Placement place(std::span<const Run> runs, std::span<const Index> positions,
                  std::span<const double> values);

  /// Makes `stage` write roots[k] of instance i to workspace[outputs + k · stride + i]. A run may spill
  /// into the instances of later levels, whose own runs then overwrite what it wrote.
  void schedule(Stage& stage, const ExpressionGraph& graph, std::span<const NodeId> roots,
                const Placement& placement, std::span<const Run> runs, Index outputs);

  std::vector<Instruction> instructions;
  std::vector<double> constants;
  std::vector<Index> variables;
  std::vector<double> parameters;
};

}  // namespace thalweg

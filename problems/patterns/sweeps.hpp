// The chain rule through definitions. Each has slopes by its own arguments, and a function's derivative by a
// variable is the sum, over all paths between them, of the slopes' products. A forward sweep forms each
// definition's gradient, which is cheap where few variables feed many functions. A reverse sweep forms each
// function's derivative by the definition, which is cheap where many variables feed few. A model may have
// both, so the two sweeps advance towards each other, and the one with the smaller next step takes it.

#pragma once

#include <functional>

#include "core/problem.hpp"
#include "problems/patterns/gather_map.hpp"

namespace thalweg {

/// A gather map whose outputs may use those of other stages.
struct StagedMap {
  GatherMap map;
  std::vector<Index> stages{0};  ///< where the outputs of each begin, and the last one's end
};

struct DefinitionGraph {
  Index variables, functions;
  /// A row for each function and then each definition; a column for each variable and then each definition.
  /// The functions' own slopes by variables are left out.
  const Sparsity& slopes;
  Index values;                      ///< the workspace position of the first slope
  const std::vector<Index>& levels;  ///< where each level's definitions begin, and the last one's end

  Index definitions() const { return levels.back(); }
};

/// Adds workspace[first] · workspace[second] to a function's derivative by a variable.
using AddPartial = std::function<void(Index function, Index variable, Index first, Index second)>;

/// The sweeps for first derivatives, whose outputs begin at the workspace position `outputs`. Throws an Error
/// if they would pass the limit on their size.
StagedMap plan_sweeps(const DefinitionGraph& graph, Index outputs, const AddPartial& add_partial);

/// Each definition's weight in the Lagrangian, from its users'. Its stages run from the last to the first.
/// `weights` is the position of the first row's.
StagedMap plan_weights(const DefinitionGraph& graph, Index weights);

/// The Hessian's nested part needs only the definitions that have curvature, and those that they depend on.
/// `curvature` has a row for each definition. `slope_sources` gets the positions of the slopes that are kept.
NestedStructure curved_part(const DefinitionGraph& graph, const Sparsity& curvature,
                            std::vector<Index>& slope_sources);

}  // namespace thalweg

#pragma once

#include "problems/patterns/evaluation_plan.hpp"

namespace thalweg {

/// Gives a pattern's instances their arguments and outputs in the plan's workspace, and schedules their
/// tapes. `levels` has each sum's, and `positions` the workspace position of each entry of `set.variables`.
EvaluationPlan::PlacedPattern place_pattern(const PatternModel::Instances& set,
                                            const DifferentiatedPattern& derivatives,
                                            std::span<const Index> levels, std::span<const Index> positions,
                                            EvaluationPlan& plan);

}  // namespace thalweg

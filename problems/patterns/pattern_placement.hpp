#pragma once

#include <functional>

#include "problems/patterns/evaluation_plan.hpp"
#include "problems/patterns/pattern_families.hpp"

namespace thalweg {

/// The workspace position of each entry of the instances' variables.
using PositionsOf = std::function<std::vector<Index>(const PatternModel::Instances&)>;

/// Gives the members' instances their arguments and outputs in the plan's workspace, and schedules the
/// family's tapes. `levels` has each sum's.
void place_family(const PatternModel& model, const PatternFamily& family, std::span<const Index> levels,
                  const PositionsOf& positions_of, EvaluationPlan& plan);

}  // namespace thalweg

// A kink is in a convex position if nothing is gained by overstating a maximum, or by understating a minimum.
// That follows from the rules of disciplined convex programming, from each function down to its kinks. They
// also ensure that something is lost, so that the overstatement cannot drift away.

#pragma once

#include "problems/patterns/host_point.hpp"

namespace thalweg {

/// By use, the nodes of its pattern that are such kinks, with the model's present bounds and parameters.
std::vector<std::vector<NodeId>> kinks_in_convex_position(const PatternModel& model, const HostPoint& point);

/// Whether it is worth asking.
bool has_rewritable_kinks(const PatternModel& model);

}  // namespace thalweg

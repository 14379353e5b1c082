#pragma once

#include <optional>

#include "problems/patterns/pattern_model.hpp"

// Smooth models that stand in for one that is not. See Problem for what they have in common.

namespace thalweg {

/// max(a, b) in a convex position becomes a variable t with t ≥ a and t ≥ b, and likewise min and abs.
std::optional<PatternModel> replace_kinks(const PatternModel& model, std::span<const double> x);

/// A constraint c that complements l ≤ x ≤ u becomes c = p − q with p, q ≥ 0, and the objective pays the
/// weight times (x − l) p + (u − x) q. That is the penalty of Leyffer, López-Calva and Nocedal (2006).
PatternModel penalise_complements(const PatternModel& model, std::span<const double> x, double weight);

}  // namespace thalweg

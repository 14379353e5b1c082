#pragma once

#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// Patterns that one tape evaluates, instance by instance. The terms of a Runge–Kutta step, say, are a dozen
/// patterns that would each work out the earlier stages and their derivatives again.
struct PatternFamily {
  std::vector<Index> members;  ///< patterns with equally many instances
  /// Its variables are the first member's, then the second's, and so on, and likewise its parameters. Of
  /// those that are the same in every instance, it uses only the first.
  ExpressionGraph graph;
  /// For each member. The nodes are in `graph`, and the variables are the member's own.
  std::vector<DifferentiatedPattern> derivatives;
};

/// Divides the patterns into families, most of which have one member. `levels` has each sum's.
std::vector<std::vector<Index>> find_families(const PatternModel& model, std::span<const Index> patterns,
                                              std::span<const Index> levels);

PatternFamily differentiate_family(const PatternModel& model, std::vector<Index> members);

/// The level after which each instance's arguments are known. Empty if none is a definition.
std::vector<Index> levels_of_instances(const PatternModel::Instances& set, std::span<const Index> levels);

}  // namespace thalweg

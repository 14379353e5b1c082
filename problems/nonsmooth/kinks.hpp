#pragma once

#include <optional>
#include <string>

#include "problems/patterns/sum_graph.hpp"

namespace thalweg {

/// A node that is the greater or the lesser of two others. For `abs` both are its operand.
struct Kink {
  enum class Kind : std::uint8_t { abs, max, min };

  Kind kind;
  NodeId first, second;

  std::string_view name() const { return kind == Kind::abs ? "abs" : (kind == Kind::max ? "max" : "min"); }
};

/// It also recognises a choice between the two sides of its own condition.
std::optional<Kink> kink_of(const ExpressionGraph& graph, NodeId id);

/// Which nodes depend on a variable.
std::vector<bool> varying_nodes(const ExpressionGraph& graph);

/// For each sum, a function that needs it: a constraint, or Problem::the_objective.
std::vector<Index> owners_of_sums(const PatternModel& model, const SumGraph& graph);
/// Such as "constraint c[3]".
std::string function_name(const ProblemData& data, Index function);

/// See Problem::kink_at. Returns a phrase such as "a kink of abs in the objective, which depends on x[2]".
std::string name_kink_at(const PatternModel& model, std::span<const double> x, double closeness);

}  // namespace thalweg

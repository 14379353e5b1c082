#pragma once

#include <unordered_map>

#include "problems/patterns/pattern_finder.hpp"
#include "thalweg/expression.hpp"

namespace thalweg {

/// The library's way into the public Expression.
struct ExpressionAccess {
  static Expression variable(Index number);
  static Expression parameter(Index number);
  static Expression apply(Op op, Expression a, Expression b = {}, Expression c = {});

  /// Null unless it is a plain number.
  static const double* constant(const Expression& expression);

  /// The stand-ins for the large shared operations that a model has seen. The weak pointer keeps the address
  /// from being used again.
  using StandIns = std::unordered_map<const void*, std::pair<NodeId, std::weak_ptr<const void>>>;

  /// Writes the expression into the finder's formula. Throws an Error if it has a variable or a parameter
  /// beyond these counts.
  static NodeId write(const Expression& expression, PatternFinder& finder, StandIns& stand_ins,
                      Index variables, Index parameters);
};

}  // namespace thalweg

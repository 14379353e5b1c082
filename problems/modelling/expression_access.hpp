#pragma once

#include "problems/patterns/formula.hpp"
#include "thalweg/expression.hpp"

namespace thalweg {

/// The library's way into the public Expression.
struct ExpressionAccess {
  static Expression variable(Index number);
  static Expression parameter(Index number);
  static Expression apply(Op op, Expression a, Expression b = {}, Expression c = {});

  /// Null unless it is a plain number.
  static const double* constant(const Expression& expression);

  /// Writes the expression into a formula. Throws an Error if it has a variable or a parameter beyond these
  /// counts.
  static NodeId write(const Expression& expression, Formula& formula, Index variables, Index parameters);
};

}  // namespace thalweg

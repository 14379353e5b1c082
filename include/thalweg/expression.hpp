#pragma once

#include <concepts>
#include <cstdint>
#include <memory>
#include <utility>

#include "thalweg/export.h"
#include "thalweg/types.hpp"

namespace thalweg {

/// A formula in the variables and parameters of one Model. Copies are cheap, and they share
/// their operations.
class THALWEG_API Expression {
 public:
  Expression(double value = 0) : value_(value) {}

  Expression& operator+=(Expression other);
  Expression& operator-=(Expression other);
  Expression& operator*=(Expression other);
  Expression& operator/=(Expression other);

 private:
  friend struct ExpressionAccess;
  struct Operation;
  enum class Kind : std::uint8_t { constant, variable, parameter, operation };

  Kind kind_ = Kind::constant;
  Index number_ = 0;
  double value_ = 0;
  std::shared_ptr<Operation> operation_;
};

THALWEG_API Expression operator-(Expression a);
inline Expression operator+(Expression a, Expression b) { return std::move(a += std::move(b)); }
inline Expression operator-(Expression a, Expression b) { return std::move(a -= std::move(b)); }
inline Expression operator*(Expression a, Expression b) { return std::move(a *= std::move(b)); }
inline Expression operator/(Expression a, Expression b) { return std::move(a /= std::move(b)); }

THALWEG_API Expression square(Expression a);
THALWEG_API Expression pow(Expression base, Expression exponent);
THALWEG_API Expression sqrt(Expression a);
THALWEG_API Expression exp(Expression a);
THALWEG_API Expression log(Expression a);
THALWEG_API Expression sin(Expression a);
THALWEG_API Expression cos(Expression a);
THALWEG_API Expression tan(Expression a);
THALWEG_API Expression asin(Expression a);
THALWEG_API Expression acos(Expression a);
THALWEG_API Expression atan(Expression a);
THALWEG_API Expression atan2(Expression y, Expression x);
THALWEG_API Expression sinh(Expression a);
THALWEG_API Expression cosh(Expression a);
THALWEG_API Expression tanh(Expression a);
THALWEG_API Expression asinh(Expression a);
THALWEG_API Expression acosh(Expression a);
THALWEG_API Expression atanh(Expression a);

/// Σ term(i) for i from 0 to count − 1.
template <std::invocable<Index> Term>
Expression sum(Index count, const Term& term) {
  Expression total;
  for (Index i = 0; i < count; ++i) total += term(i);
  return total;
}

/// lower ≤ body ≤ upper
struct Relation {
  double lower = -infinity;
  Expression body;
  double upper = infinity;
};

/// A side that is a plain number becomes the bound. With none, the body is a − b and the bound is 0.
THALWEG_API Relation operator<=(Expression a, Expression b);
THALWEG_API Relation operator>=(Expression a, Expression b);
THALWEG_API Relation operator==(Expression a, Expression b);

// These have kinks. A solution that lies on one is found only where abs, min or max is in a convex position.
THALWEG_API Expression abs(Expression a);
THALWEG_API Expression min(Expression a, Expression b);
THALWEG_API Expression max(Expression a, Expression b);
THALWEG_API Expression if_then_else(const Relation& condition, Expression if_true, Expression if_false);

}  // namespace thalweg

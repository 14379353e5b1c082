// The operators and functions of thalweg/expression.hpp.

#include "problems/modelling/expression_access.hpp"

namespace thalweg {
namespace {

Relation at_most_or_equal(Expression a, Expression b, bool equal) {
  if (const double* bound = ExpressionAccess::constant(b))
    return {equal ? *bound : -infinity, std::move(a), *bound};
  if (const double* bound = ExpressionAccess::constant(a))
    return {*bound, std::move(b), equal ? *bound : infinity};
  return {equal ? 0 : -infinity, std::move(a) - std::move(b), 0};
}

Expression unary(Op op, Expression a) { return ExpressionAccess::apply(op, std::move(a)); }
Expression binary(Op op, Expression a, Expression b) {
  return ExpressionAccess::apply(op, std::move(a), std::move(b));
}

}  // namespace

Expression& Expression::operator+=(Expression other) {
  return *this = binary(Op::add, std::move(*this), std::move(other));
}
Expression& Expression::operator-=(Expression other) {
  return *this = binary(Op::subtract, std::move(*this), std::move(other));
}
Expression& Expression::operator*=(Expression other) {
  return *this = binary(Op::multiply, std::move(*this), std::move(other));
}
Expression& Expression::operator/=(Expression other) {
  return *this = binary(Op::divide, std::move(*this), std::move(other));
}

Expression operator-(Expression a) { return unary(Op::negate, std::move(a)); }
Expression square(Expression a) { return binary(Op::power, std::move(a), 2); }
Expression pow(Expression base, Expression exponent) {
  return binary(Op::power, std::move(base), std::move(exponent));
}
Expression atan2(Expression y, Expression x) { return binary(Op::atan2, std::move(y), std::move(x)); }
Expression sqrt(Expression a) { return unary(Op::sqrt, std::move(a)); }
Expression exp(Expression a) { return unary(Op::exp, std::move(a)); }
Expression log(Expression a) { return unary(Op::log, std::move(a)); }
Expression sin(Expression a) { return unary(Op::sin, std::move(a)); }
Expression cos(Expression a) { return unary(Op::cos, std::move(a)); }
Expression tan(Expression a) { return unary(Op::tan, std::move(a)); }
Expression asin(Expression a) { return unary(Op::asin, std::move(a)); }
Expression acos(Expression a) { return unary(Op::acos, std::move(a)); }
Expression atan(Expression a) { return unary(Op::atan, std::move(a)); }
Expression sinh(Expression a) { return unary(Op::sinh, std::move(a)); }
Expression cosh(Expression a) { return unary(Op::cosh, std::move(a)); }
Expression tanh(Expression a) { return unary(Op::tanh, std::move(a)); }
Expression asinh(Expression a) { return unary(Op::asinh, std::move(a)); }
Expression acosh(Expression a) { return unary(Op::acosh, std::move(a)); }
Expression atanh(Expression a) { return unary(Op::atanh, std::move(a)); }
Expression abs(Expression a) { return unary(Op::abs, std::move(a)); }

Relation operator<=(Expression a, Expression b) {
  return at_most_or_equal(std::move(a), std::move(b), false);
}
Relation operator==(Expression a, Expression b) { return at_most_or_equal(std::move(a), std::move(b), true); }

Relation operator>=(Expression a, Expression b) {
  if (ExpressionAccess::constant(a) != nullptr || ExpressionAccess::constant(b) != nullptr)
    return std::move(b) <= std::move(a);
  return {0, std::move(a) - std::move(b), infinity};
}

Expression if_then_else(const Relation& condition, Expression if_true, Expression if_false) {
  Expression holds = binary(Op::less_equal, condition.lower, condition.body) *
                     binary(Op::less_equal, condition.body, condition.upper);
  return ExpressionAccess::apply(Op::select, std::move(holds), std::move(if_true), std::move(if_false));
}

Expression min(Expression a, Expression b) {
  Expression first = binary(Op::less_equal, a, b);
  return ExpressionAccess::apply(Op::select, std::move(first), std::move(a), std::move(b));
}

Expression max(Expression a, Expression b) {
  Expression first = binary(Op::less_equal, b, a);
  return ExpressionAccess::apply(Op::select, std::move(first), std::move(a), std::move(b));
}

}  // namespace thalweg

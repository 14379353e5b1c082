#pragma once

#include "kernels/kernel.hpp"

namespace thalweg {

/// What an expression node or a tape instruction does. Truth values are 1 and 0.
enum class Op : std::uint8_t {
  // No operand
  constant,
  variable,
  parameter,
  // One operand
  negate,
  abs,
  sign,
  truncate,
  to_single,  ///< rounds to single precision
  sqrt,
  exp,
  log,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  sinh,
  cosh,
  tanh,
  asinh,
  acosh,
  atanh,
  // Two operands
  add,
  subtract,
  multiply,
  divide,
  power,
  atan2,
  less,
  less_equal,
  equal,
  // Three operands
  select,  ///< the second operand where the first is true, else the third
  // Tapes only
  store,
};

constexpr int operand_count(Op op) {
  if (op < Op::negate) return 0;
  if (op < Op::add || op == Op::store) return 1;
  return op == Op::select ? 3 : 2;
}

/// Calls visit(f), where f(a, b, c) computes the arithmetic operation `op`. The choice is made once, so
/// that `visit` can apply f to many lanes in a loop without a branch.
template <class Visitor>
THALWEG_KERNEL void visit_operation(Op op, const Visitor& visit) {
  using D = double;
  switch (op) {
    case Op::negate: return visit([](D a, D, D) { return -a; });
    case Op::abs: return visit([](D a, D, D) { return fabs(a); });
    case Op::sign: return visit([](D a, D, D) { return a < 0 ? -1.0 : 1.0; });
    case Op::truncate: return visit([](D a, D, D) { return trunc(a); });
    case Op::to_single: return visit([](D a, D, D) { return static_cast<D>(static_cast<float>(a)); });
    case Op::sqrt: return visit([](D a, D, D) { return sqrt(a); });
    case Op::exp: return visit([](D a, D, D) { return exp(a); });
    case Op::log: return visit([](D a, D, D) { return log(a); });
    case Op::sin: return visit([](D a, D, D) { return sin(a); });
    case Op::cos: return visit([](D a, D, D) { return cos(a); });
    case Op::tan: return visit([](D a, D, D) { return tan(a); });
    case Op::asin: return visit([](D a, D, D) { return asin(a); });
    case Op::acos: return visit([](D a, D, D) { return acos(a); });
    case Op::atan: return visit([](D a, D, D) { return atan(a); });
    case Op::sinh: return visit([](D a, D, D) { return sinh(a); });
    case Op::cosh: return visit([](D a, D, D) { return cosh(a); });
    case Op::tanh: return visit([](D a, D, D) { return tanh(a); });
    case Op::asinh: return visit([](D a, D, D) { return asinh(a); });
    case Op::acosh: return visit([](D a, D, D) { return acosh(a); });
    case Op::atanh: return visit([](D a, D, D) { return atanh(a); });
    case Op::add: return visit([](D a, D b, D) { return a + b; });
    case Op::subtract: return visit([](D a, D b, D) { return a - b; });
    case Op::multiply: return visit([](D a, D b, D) { return a * b; });
    case Op::divide: return visit([](D a, D b, D) { return a / b; });
    case Op::power: return visit([](D a, D b, D) { return pow(a, b); });
    case Op::atan2: return visit([](D a, D b, D) { return atan2(a, b); });
    case Op::less: return visit([](D a, D b, D) { return a < b ? 1.0 : 0.0; });
    case Op::less_equal: return visit([](D a, D b, D) { return a <= b ? 1.0 : 0.0; });
    case Op::equal: return visit([](D a, D b, D) { return a == b ? 1.0 : 0.0; });
    case Op::select: return visit([](D a, D b, D c) { return a != 0 ? b : c; });
    case Op::constant:
    case Op::variable:
    case Op::parameter:
    case Op::store: return;
  }
}

}  // namespace thalweg

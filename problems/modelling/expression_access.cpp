#include "problems/modelling/expression_access.hpp"

#include <optional>

#include "core/errors.hpp"

namespace thalweg {

struct Expression::Operation {
  Operation(Op code, Expression a, Expression b, Expression c)
      : op(code), operand{std::move(a), std::move(b), std::move(c)} {}
  Operation(const Operation&) = delete;
  Operation& operator=(const Operation&) = delete;

  /// A sum of a million terms is a chain of that depth, which must not be destroyed by recursion.
  ~Operation() {
    constexpr Index safe_depth = 64;
    if (depth < safe_depth) return;
    std::vector<std::shared_ptr<Operation>> orphans;
    const auto take_operands = [&](Operation& operation) {
      for (Expression& each : operation.operand) {
        if (each.operation_) orphans.push_back(std::move(each.operation_));
      }
    };
    for (take_operands(*this); !orphans.empty();) {
      const std::shared_ptr<Operation> last = std::move(orphans.back());
      orphans.pop_back();
      if (last.use_count() == 1 && last->depth >= safe_depth) take_operands(*last);
    }
  }

  Op op;
  Index depth = 0;
  std::array<Expression, 3> operand;
};

Expression ExpressionAccess::variable(Index number) {
  Expression leaf;
  leaf.kind_ = Expression::Kind::variable;
  leaf.number_ = number;
  return leaf;
}

Expression ExpressionAccess::parameter(Index number) {
  Expression leaf = variable(number);
  leaf.kind_ = Expression::Kind::parameter;
  return leaf;
}

const double* ExpressionAccess::constant(const Expression& expression) {
  return expression.kind_ == Expression::Kind::constant ? &expression.value_ : nullptr;
}

Expression ExpressionAccess::apply(Op op, Expression a, Expression b, Expression c) {
  if (constant(a) != nullptr && constant(b) != nullptr && constant(c) != nullptr)
    return compute(op, a.value_, b.value_, c.value_);
  if (op == Op::add && constant(a) != nullptr && a.value_ == 0) return b;
  Expression result;
  result.kind_ = Expression::Kind::operation;
  result.operation_ = std::make_shared<Expression::Operation>(op, std::move(a), std::move(b), std::move(c));
  for (const Expression& each : result.operation_->operand) {
    if (each.operation_)
      result.operation_->depth = std::max(result.operation_->depth, each.operation_->depth + 1);
  }
  return result;
}

NodeId ExpressionAccess::write(const Expression& expression, PatternFinder& finder, StandIns& stand_ins,
                               Index variables, Index parameters) {
  using Kind = Expression::Kind;
  Formula& formula = finder.formula();
  struct Open {
    const Expression* expression;
    int done = 0;
    std::array<NodeId, 3> operand{};
  };
  std::unordered_map<const Expression::Operation*, NodeId> shared;
  const auto share = [&](const std::shared_ptr<Expression::Operation>& operation, NodeId id) {
    const NodeId stand_in = formula.share(id);
    if (stand_in == id) return shared[operation.get()] = id;
    finder.keep_nodes();
    stand_ins[operation.get()] = {stand_in, operation};
    return stand_in;
  };
  const auto find = [&](const std::shared_ptr<Expression::Operation>& operation) -> std::optional<NodeId> {
    if (const auto known = stand_ins.find(operation.get()); known != stand_ins.end())
      return known->second.first;
    const auto known = operation.use_count() > 1 ? shared.find(operation.get()) : shared.end();
    return known != shared.end() ? std::optional(known->second) : std::nullopt;
  };
  const auto close = [&](const Open& open) {
    const Expression& each = *open.expression;
    if (each.kind_ == Kind::constant) return formula.constant(each.value_);
    if (each.kind_ == Kind::operation) {
      if (!each.operation_) throw Error("an expression is used after it was moved from");
      const NodeId id = formula.apply(each.operation_->op, open.operand[0], open.operand[1], open.operand[2]);
      return each.operation_.use_count() > 1 ? share(each.operation_, id) : id;
    }
    const bool variable = each.kind_ == Kind::variable;
    if (each.number_ >= (variable ? variables : parameters))
      throw Error("an expression has a variable or parameter of another model");
    return variable ? formula.variable(each.number_) : formula.parameter(each.number_);
  };

  std::vector<Open> path;
  path.reserve(16);
  for (path.push_back({&expression});;) {
    const Open& top = path.back();
    const auto& operation = top.expression->operation_;
    const std::optional<NodeId> known = top.done == 0 && operation ? find(operation) : std::nullopt;
    if (!known && operation && top.done < operand_count(operation->op)) {
      path.push_back({&operation->operand[top.done]});
      continue;
    }
    const NodeId id = known ? *known : close(top);
    path.pop_back();
    if (path.empty()) return id;
    path.back().operand[path.back().done++] = id;
  }
}

}  // namespace thalweg

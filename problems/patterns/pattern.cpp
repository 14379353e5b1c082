#include "problems/patterns/pattern.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/errors.hpp"

namespace thalweg {
namespace {

using Gradient = std::vector<DifferentiatedPattern::First>;

constexpr std::size_t max_partial_derivatives = 20'000'000;
constexpr Index max_nodes = 4'000'000;

/// Forward-mode symbolic differentiation with sparse gradients. Forward, because a branch that is not taken
/// may be undefined: here it is selected away, where reverse mode would multiply its NaN by zero.
class Differentiator {
 public:
  Differentiator(ExpressionGraph& graph, std::string_view name) : g_(graph), name_(name) {}

  void cover(std::span<const NodeId> roots) {
    gradients_.resize(g_.size());
    done_.resize(g_.size());
    for (const NodeId id : g_.needed_for(roots)) {
      if (done_[id]) continue;
      gradients_[id] = chain_rule(id);
      done_[id] = true;
      partials_ += gradients_[id].size();
      if (partials_ > max_partial_derivatives || g_.size() > max_nodes) {
        throw Error(fmt::format("the expression {} is too large to differentiate: the limit is {} operations",
                                name_, max_nodes));
      }
    }
  }

  const Gradient& gradient(NodeId id) const { return gradients_[id]; }

 private:
  Gradient chain_rule(NodeId id) {
    const ExpressionGraph::Node node = g_[id];
    if (node.op == Op::variable) return {{node.operand[0], g_.constant(1)}};
    if (operand_count(node.op) == 0) return {};
    const auto [a, b, c] = node.operand;
    if (node.op == Op::select) {
      return merge(gradients_[b], gradients_[c],
                   [&, condition = a](NodeId db, NodeId dc) { return g_.select(condition, db, dc); });
    }
    const Gradient none;
    const Gradient& second = operand_count(node.op) == 2 ? gradients_[b] : none;
    const NodeId zero = g_.constant(0);
    const NodeId by_a = gradients_[a].empty() ? zero : partial_by_first(id);
    const NodeId by_b = second.empty() ? zero : partial_by_second(id);
    return merge(gradients_[a], second,
                 [&](NodeId da, NodeId db) { return g_.add(g_.multiply(by_a, da), g_.multiply(by_b, db)); });
  }

  template <class Rule>
  Gradient merge(const Gradient& left, const Gradient& right, const Rule& rule) {
    const NodeId zero = g_.constant(0);
    Gradient result;
    auto l = left.begin();
    auto r = right.begin();
    while (l != left.end() || r != right.end()) {
      const bool in_left = r == right.end() || (l != left.end() && l->variable <= r->variable);
      const Index variable = in_left ? l->variable : r->variable;
      const bool in_right = r != right.end() && r->variable == variable;
      const NodeId node = rule(in_left ? l->node : zero, in_right ? r->node : zero);
      if (!g_.equals(node, 0)) result.push_back({variable, node});
      if (in_left) ++l;
      if (in_right) ++r;
    }
    return result;
  }

  NodeId square(NodeId a) { return g_.multiply(a, a); }
  NodeId reciprocal(NodeId a) { return g_.divide(g_.constant(1), a); }

  NodeId partial_by_first(NodeId id) {
    const auto [a, b, unused] = g_[id].operand;
    const NodeId one = g_.constant(1);
    switch (g_[id].op) {
      case Op::add:
      case Op::subtract:
      case Op::to_single: return one;
      case Op::negate: return g_.constant(-1);
      case Op::abs: return g_.apply(Op::sign, a);
      case Op::sqrt: return g_.divide(g_.constant(0.5), id);
      case Op::exp: return id;
      case Op::log: return reciprocal(a);
      case Op::sin: return g_.apply(Op::cos, a);
      case Op::cos: return g_.negate(g_.apply(Op::sin, a));
      case Op::tan: return g_.add(one, square(id));
      case Op::asin: return reciprocal(g_.apply(Op::sqrt, g_.subtract(one, square(a))));
      case Op::acos: return g_.negate(reciprocal(g_.apply(Op::sqrt, g_.subtract(one, square(a)))));
      case Op::atan: return reciprocal(g_.add(one, square(a)));
      case Op::sinh: return g_.apply(Op::cosh, a);
      case Op::cosh: return g_.apply(Op::sinh, a);
      case Op::tanh: return g_.subtract(one, square(id));
      case Op::asinh: return reciprocal(g_.apply(Op::sqrt, g_.add(square(a), one)));
      case Op::acosh: return reciprocal(g_.apply(Op::sqrt, g_.subtract(square(a), one)));
      case Op::atanh: return reciprocal(g_.subtract(one, square(a)));
      case Op::multiply: return b;
      case Op::divide: return reciprocal(b);
      case Op::atan2: return g_.divide(b, g_.add(square(a), square(b)));
      case Op::power: {
        // With an exponent of 0 the general rule gives 0 · ∞ at a base of 0.
        const NodeId zero = g_.constant(0);
        const NodeId general = g_.multiply(b, g_.power(a, g_.subtract(b, one)));
        return g_.select(g_.apply(Op::equal, b, zero), zero, general);
      }
      default: return g_.constant(0);  // piecewise constant
    }
  }

  NodeId partial_by_second(NodeId id) {
    const auto [a, b, unused] = g_[id].operand;
    switch (g_[id].op) {
      case Op::add: return g_.constant(1);
      case Op::subtract: return g_.constant(-1);
      case Op::multiply: return a;
      case Op::divide: return g_.negate(g_.multiply(id, reciprocal(b)));
      case Op::atan2: return g_.negate(g_.divide(a, g_.add(square(a), square(b))));
      case Op::power: {
        // 0 to a positive power stays 0, where the general rule gives 0 · log 0.
        const NodeId zero = g_.constant(0);
        return g_.select(g_.apply(Op::equal, id, zero), zero, g_.multiply(id, g_.apply(Op::log, a)));
      }
      default: return g_.constant(0);
    }
  }

  ExpressionGraph& g_;
  std::string_view name_;
  std::vector<Gradient> gradients_;
  std::vector<bool> done_;
  std::size_t partials_ = 0;
};

struct Shape {
  int degree = 0;
  bool several_terms = false;
  bool product_of_sums = false;
};

Shape shape_of(Op op, Shape a, Shape b, Shape c) {
  const int highest = std::max({a.degree, b.degree, c.degree});
  const bool product_of_sums = a.product_of_sums || b.product_of_sums;
  if (op == Op::variable) return {1};
  if (highest == 0) return {};
  if (op == Op::negate || (op == Op::divide && b.degree == 0)) return a;
  if (op == Op::add || op == Op::subtract) return {highest, true, product_of_sums};
  if (op != Op::multiply) return {beyond_quadratic};
  const bool several_terms = a.several_terms || b.several_terms;
  return {std::min(a.degree + b.degree, beyond_quadratic), several_terms,
          product_of_sums || (several_terms && a.degree > 0 && b.degree > 0)};
}

Shape shape_of(const ExpressionGraph& graph, NodeId root) {
  std::vector<Shape> shapes(graph.size());
  for (NodeId id = 0; id <= root; ++id) {
    const auto operand = [&](int k) {
      return k < operand_count(graph[id].op) ? shapes[graph[id].operand[k]] : Shape{};
    };
    shapes[id] = shape_of(graph[id].op, operand(0), operand(1), operand(2));
  }
  return shapes[root];
}

}  // namespace

int degree_of(const Pattern& pattern) {
  return pattern.function ? beyond_quadratic : shape_of(pattern.graph, pattern.value).degree;
}

bool is_sum_of_monomials(const Pattern& pattern) {
  if (pattern.function || pattern.adjustable) return false;
  const Shape shape = shape_of(pattern.graph, pattern.value);
  return shape.degree < beyond_quadratic && !shape.product_of_sums;
}

void add_derivatives(ExpressionGraph& graph, std::string_view name, std::span<DifferentiatedPattern> values) {
  Differentiator differentiator(graph, name);
  std::vector<NodeId> roots, partials;
  for (const DifferentiatedPattern& each : values) roots.push_back(each.value);
  differentiator.cover(roots);
  for (DifferentiatedPattern& each : values) {
    each.gradient = differentiator.gradient(each.value);
    for (const auto& first : each.gradient) partials.push_back(first.node);
  }
  differentiator.cover(partials);
  for (DifferentiatedPattern& each : values) {
    for (const auto& first : each.gradient) {
      for (const auto& second : differentiator.gradient(first.node)) {
        if (second.variable <= first.variable)
          each.hessian.push_back({first.variable, second.variable, second.node});
      }
    }
  }
}

DifferentiatedPattern differentiate(const Pattern& pattern) {
  DifferentiatedPattern result;
  if (pattern.function) {
    checked_index(std::size_t{1} * pattern.variables * pattern.variables, "second derivatives of a function");
    for (Index i = 0; i < pattern.variables; ++i) {
      result.gradient.push_back({i, 0});
      for (Index j = 0; j <= i; ++j) result.hessian.push_back({i, j, 0});
    }
    return result;
  }
  result.graph = pattern.graph;
  result.value = pattern.value;
  result.degree = degree_of(pattern);
  add_derivatives(result.graph, pattern.name, {&result, 1});
  return result;
}

}  // namespace thalweg

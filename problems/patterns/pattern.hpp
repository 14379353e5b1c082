#pragma once

#include <memory>
#include <string>
#include <vector>

#include "problems/patterns/expression.hpp"
#include "problems/patterns/host_function.hpp"

namespace thalweg {

/// A small expression that a model repeats with different variables and parameters.
struct Pattern {
  std::string name;
  Index variables = 0;
  Index parameters = 0;
  ExpressionGraph graph;
  NodeId value = 0;
  bool adjustable = false;  ///< its parameters may change after the evaluation is planned
  bool rewritable = false;  ///< its kinks may be replaced by constraints
  std::shared_ptr<const HostFunction> function;  ///< if there is one, it takes the place of the graph
};

/// The degree given to whatever is not a polynomial of degree two or less.
inline constexpr int beyond_quadratic = 3;

/// A pattern's exact derivatives, as further nodes of its graph. Those that are always zero are left out.
struct DifferentiatedPattern {
  struct First {
    Index variable;
    NodeId node;
  };
  struct Second {
    Index row, column;  ///< row ≥ column
    NodeId node;
  };

  ExpressionGraph graph;
  NodeId value = 0;
  std::vector<First> gradient;
  std::vector<Second> hessian;
  int degree = beyond_quadratic;
};

int degree_of(const Pattern& pattern);

/// Of degree two at most, and with fixed coefficients. A product of sums, such as (x − y)², is not one:
/// multiplying it out would lose digits to cancellation.
bool is_sum_of_monomials(const Pattern& pattern);

/// A host function gets every derivative, but no nodes.
/// Throws an Error if the derivatives outgrow the limit on a pattern's size.
DifferentiatedPattern differentiate(const Pattern& pattern);

/// Fills in the gradient and the Hessian of each of these values, which are nodes of one graph.
void add_derivatives(ExpressionGraph& graph, std::string_view name, std::span<DifferentiatedPattern> values);

}  // namespace thalweg

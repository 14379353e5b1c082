#pragma once

#include <array>

#include "core/problem.hpp"
#include "problems/patterns/dense_products.hpp"
#include "problems/patterns/gather_map.hpp"
#include "problems/patterns/pattern_model.hpp"
#include "problems/patterns/tapes.hpp"

namespace thalweg {

/// A pattern model compiled into tapes and gather maps over one workspace. With inner sums s, outer
/// patterns g and a weight λ for each function, the chain rule is
///
///     ∇g(s) = g′ ∇s,      ∇²(λ g(s)) = λ g′ ∇²s + λ g″ ∇s ∇sᵀ.
struct EvaluationPlan {
  /// Where things are in the workspace.
  struct Layout {
    Index x, objective;
    Index inner_values, inner_gradients;
    Index weights;     ///< λ of the constraints, then of the objective, then λ g′ of the inner sums
    Index curvatures;  ///< λ g″ of the inner sums, right after the weights
    Index size;
  };
  /// The tapes for values, first derivatives and second derivatives.
  using Stages = std::array<Tapes::Stage, 3>;

  Layout layout{};
  DerivativeStructure structure;
  Tapes tapes;
  std::vector<Tapes::Placement> placements;  ///< by pattern
  Stages elements, outer;

  GatherMap inner_values, constraints, objective;
  GatherMap inner_gradients, jacobian, gradient;
  GatherMap inner_weights;  ///< λ g′, then λ g″
  GatherMap hessian;

  // The terms λ g″ ∇s ∇sᵀ of short sums, as AddOuterProducts reads them.
  std::vector<Index> run_start;
  std::vector<OuterProductRun> runs;
  std::vector<Index> run_targets;

  // Those of many sums in the same variables.
  std::vector<DenseProduct> dense_products;

  // Those of other long sums: workspace positions of the entries of U and of d.
  std::vector<Index> low_rank_values, low_rank_weights;
};

/// An inner sum of more than `longest_expanded_sum` variables goes to the Hessian's low-rank part, unless it
/// is in a dense product.
EvaluationPlan plan_evaluation(const PatternModel& model, Index longest_expanded_sum);

}  // namespace thalweg

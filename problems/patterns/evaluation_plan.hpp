#pragma once

#include <array>

#include "core/problem.hpp"
#include "problems/patterns/dense_products.hpp"
#include "problems/patterns/gather_map.hpp"
#include "problems/patterns/pattern_model.hpp"
#include "problems/patterns/sweeps.hpp"
#include "problems/patterns/tapes.hpp"

namespace thalweg {

/// A pattern model compiled into tapes and gather maps over one workspace. With inner sums s, outer
/// patterns g and a weight λ for each function, the chain rule is
///
///     ∇g(s) = g′ ∇s,      ∇²(λ g(s)) = λ g′ ∇²s + λ g″ ∇s ∇sᵀ.
///
/// Definitions are evaluated level by level. After that they are like variables to the terms that use them,
/// and like functions to their own terms, and sweeps.hpp joins the derivatives up.
struct EvaluationPlan {
  /// Where things are in the workspace.
  struct Layout {
    Index x, definitions;  ///< one right after the other
    Index objective;
    Index inner_values, inner_gradients;
    Index slopes, sweeps;
    Index weights;        ///< λ of the constraints, the objective and the definitions
    Index inner_weights;  ///< λ g′ of the inner sums, right after those
    Index curvatures;     ///< λ g″ of the inner sums, right after those
    Index size;

    /// Returns the first of this many further positions.
    Index reserve(std::size_t count);
  };
  /// The tapes for values, first derivatives and second derivatives.
  using Stages = std::array<Tapes::Stage, 3>;

  /// Where a pattern's instances are. Output k of the one at place i is at first_output + k · stride + i.
  struct PlacedPattern {
    Tapes::Placement placement{};
    std::array<Index, 3> first_output{};  ///< by order
    std::vector<Tapes::Run> runs;         ///< empty if nothing is to be evaluated
    std::vector<Index> places;            ///< by instance; empty if they keep their order

    Index place_of(Index instance) const { return places.empty() ? instance : places[instance]; }
    Index output(int order, std::size_t k, Index instance) const {
      return first_output[order] + static_cast<Index>(k) * placement.stride + place_of(instance);
    }
  };

  Layout layout{};
  DerivativeStructure structure;
  Tapes tapes;
  std::vector<PlacedPattern> patterns;
  Stages elements, outer;

  GatherMap inner_values, constraints, objective;
  GatherMap inner_gradients, jacobian, gradient;
  GatherMap inner_weights;  ///< λ g′, then λ g″
  GatherMap hessian;

  StagedMap definitions, sweeps, definition_weights;
  GatherMap slopes, curvature;
  std::vector<Index> curved_slopes;  ///< the workspace positions of those in the Hessian's nested part
  /// Some definition is used in a branch, and may be undefined while that is not taken. So a factor of zero
  /// must cancel any other.
  bool has_branches = false;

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

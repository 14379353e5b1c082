#pragma once

#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// How a model's sums depend on each other.
struct SumGraph {
  /// Throws an Error if definitions form a circle.
  explicit SumGraph(const PatternModel& model);

  Sparsity monomials, uses;  ///< the positions of each sum's terms in the model's lists
  /// The objective, the constraints and the sums that they need, each after those that it uses.
  std::vector<PatternModel::Sum> order;
  /// By sum. A definition's is one more than the highest among the definitions that it uses. Others have 0.
  std::vector<Index> level;
};

}  // namespace thalweg

#pragma once

#include "problems/patterns/sum_graph.hpp"

namespace thalweg {

/// A model's values at one point, interpreted on the host. It serves explanations and starts, where speed
/// matters little. The model and x must outlive it.
class HostPoint {
 public:
  HostPoint(const PatternModel& model, std::span<const double> x);

  const SumGraph& graph() const { return graph_; }
  /// Of a variable or of a sum as a variable; 1 for Monomial::none.
  double value(Index variable) const;
  double value_of_sum(PatternModel::Sum sum) const { return sums_[sum]; }
  std::vector<double> arguments(PatternModel::Instance instance) const;
  /// The value of each node of the pattern's graph.
  std::vector<double> node_values(PatternModel::Instance instance) const;

 private:
  double evaluate(PatternModel::Instance instance) const;

  const PatternModel& model_;
  std::span<const double> x_;
  SumGraph graph_;
  std::vector<double> sums_;
};

}  // namespace thalweg

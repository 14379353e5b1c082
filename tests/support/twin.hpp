#pragma once

#include "core/problem.hpp"

namespace thalweg::testing {

/// A problem in other units: each variable, each constraint and the objective is multiplied by a factor of
/// its own, drawn from within this many decades of 1. The original must minimise, and outlive this.
class Twin final : public Problem {
 public:
  Twin(const Problem& original, double decades, unsigned seed);

  double objective_factor() const { return objective_factor_; }

  const ProblemData& data() const override { return data_; }
  const DerivativeStructure& structure() const override { return original_.structure(); }
  std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const override;

 private:
  const Problem& original_;
  ProblemData data_;
  std::vector<double> variable_factors_, row_factors_;
  double objective_factor_;
};

}  // namespace thalweg::testing

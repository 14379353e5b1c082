#pragma once

#include <memory>

#include "core/problem.hpp"
#include "kernels/backend/array.hpp"

namespace thalweg {

/// Scaling by a power of two is exact, and so is undoing it.
inline double nearest_power_of_two(double value) { return std::exp2(std::round(std::log2(value))); }

/// Evaluates a problem as one to minimise, in variables that are the model's times a factor each.
class ScaledEvaluator final : public Evaluator {
 public:
  ScaledEvaluator(Backend& backend, const Problem& problem);

  /// Without factors the variables are the model's own, at no cost.
  void set_factors(std::span<const double> factors);
  bool is_scaled() const { return scaled_; }

  void evaluate(const double* x, double* constraints) override;
  double objective() override { return sense_ * model_->objective(); }
  void first_derivatives(double* gradient, double* jacobian) override;
  void hessian(double objective_weight, const double* y, const HessianValues& out) override;

 private:
  /// The variable of each entry of the derivatives.
  struct Indices {
    Indices(Backend& backend, const DerivativeStructure& structure);
    Mirror<Index> jacobian_columns, hessian_columns, low_rank_columns, slope_columns, curvature_columns;
    Array<Index> hessian_rows;
  };

  void apply_chain_rule(double* entries, const Sparsity& matrix, const Index* variables);

  Backend& backend_;
  const DerivativeStructure& structure_;
  Index n_;
  double sense_;
  std::unique_ptr<Evaluator> model_;
  bool scaled_ = false;
  // These are made when they are first needed.
  std::unique_ptr<Indices> indices_;
  Vector inverses_;  ///< followed by 1 for each quantity of a nested Hessian
  Vector model_x_;
};

}  // namespace thalweg

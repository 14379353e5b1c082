#include "algorithms/form/scaled_evaluator.hpp"

#include "kernels/vector_kernels.hpp"

namespace thalweg {

ScaledEvaluator::Indices::Indices(Backend& backend, const DerivativeStructure& structure)
    : jacobian_columns(backend, structure.jacobian.column),
      hessian_columns(backend, structure.hessian.column),
      low_rank_columns(backend, structure.low_rank.column),
      slope_columns(backend, structure.nested.slopes.column),
      curvature_columns(backend, structure.nested.curvature.column),
      hessian_rows(backend, structure.hessian.entry_rows()) {}

ScaledEvaluator::ScaledEvaluator(Backend& backend, const Problem& problem)
    : backend_(backend),
      structure_(problem.structure()),
      n_(problem.data().variables()),
      sense_(problem.data().maximise ? -1 : 1),
      model_(problem.make_evaluator(backend)) {}

void ScaledEvaluator::set_factors(std::span<const double> factors) {
  scaled_ = !factors.empty();
  if (!scaled_) return;
  if (!indices_) {
    indices_ = std::make_unique<Indices>(backend_, structure_);
    inverses_ = Vector(backend_, n_ + structure_.nested.quantities());
    model_x_ = Vector(backend_, n_);
  }
  std::vector<double> inverses(factors.begin(), factors.end());
  for (double& value : inverses) value = 1 / value;
  inverses.resize(inverses_.size(), 1);
  inverses_.upload(inverses);
}

void ScaledEvaluator::evaluate(const double* x, double* constraints) {
  if (scaled_) backend_.for_each(n_, Multiply{model_x_.data(), 1, x, inverses_.data()});
  model_->evaluate(scaled_ ? model_x_.data() : x, constraints);
}

void ScaledEvaluator::first_derivatives(double* gradient, double* jacobian) {
  model_->first_derivatives(gradient, jacobian);
  if (sense_ < 0) backend_.for_each(n_, Scale{gradient, -1, gradient});
  if (!scaled_) return;
  backend_.for_each(n_, Multiply{gradient, 1, gradient, inverses_.data()});
  if (jacobian != nullptr) apply_chain_rule(jacobian, structure_.jacobian, indices_->jacobian_columns.data());
}

void ScaledEvaluator::hessian(double objective_weight, const double* y, const HessianValues& out) {
  model_->hessian(sense_ * objective_weight, y, out);
  if (!scaled_) return;
  apply_chain_rule(out.sparse, structure_.hessian, indices_->hessian_rows.data());
  apply_chain_rule(out.sparse, structure_.hessian, indices_->hessian_columns.data());
  apply_chain_rule(out.low_rank, structure_.low_rank, indices_->low_rank_columns.data());
  apply_chain_rule(out.slopes, structure_.nested.slopes, indices_->slope_columns.data());
  apply_chain_rule(out.curvature, structure_.nested.curvature, indices_->curvature_columns.data());
}

void ScaledEvaluator::apply_chain_rule(double* entries, const Sparsity& matrix, const Index* variables) {
  backend_.for_each(matrix.entries(), MultiplyByGathered{entries, inverses_.data(), variables});
}

}  // namespace thalweg

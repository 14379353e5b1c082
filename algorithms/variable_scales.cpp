#include "algorithms/variable_scales.hpp"

#include <algorithm>

namespace thalweg {
namespace {

class NegatedObjective final : public Evaluator {
 public:
  NegatedObjective(Backend& backend, Index n, std::unique_ptr<Evaluator> model)
      : backend_(backend), n_(n), model_(std::move(model)) {}

  double values(const double* x, double* constraints) override { return -model_->values(x, constraints); }

  void first_derivatives(double* gradient, double* jacobian) override {
    model_->first_derivatives(gradient, jacobian);
    backend_.for_each(n_, Scale{gradient, -1, gradient});
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    model_->hessian(-objective_weight, y, out);
  }

 private:
  Backend& backend_;
  Index n_;
  std::unique_ptr<Evaluator> model_;
};

class InScaledVariables final : public Evaluator {
 public:
  InScaledVariables(Backend& backend, const DerivativeStructure& structure, const double* inverses,
                    std::unique_ptr<Evaluator> model)
      : backend_(backend),
        n_(structure.hessian.rows()),
        inverses_(inverses),
        model_(std::move(model)),
        x_(backend, n_),
        jacobian_columns_(backend, structure.jacobian.column),
        hessian_rows_(backend, structure.hessian.entry_rows()),
        hessian_columns_(backend, structure.hessian.column),
        low_rank_columns_(backend, structure.low_rank.column) {}

  double values(const double* x, double* constraints) override {
    backend_.for_each(n_, Multiply{x_.data(), 1, x, inverses_});
    return model_->values(x_.data(), constraints);
  }

  void first_derivatives(double* gradient, double* jacobian) override {
    model_->first_derivatives(gradient, jacobian);
    backend_.for_each(n_, Multiply{gradient, 1, gradient, inverses_});
    if (jacobian != nullptr) chain(jacobian, jacobian_columns_);
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    model_->hessian(objective_weight, y, out);
    chain(out.sparse, hessian_rows_);
    chain(out.sparse, hessian_columns_);
    chain(out.low_rank, low_rank_columns_);
  }

 private:
  void chain(double* entries, const Array<Index>& variables) {
    backend_.for_each(size_of(variables), MultiplyByGathered{entries, inverses_, variables.data()});
  }

  Backend& backend_;
  Index n_;
  const double* inverses_;
  std::unique_ptr<Evaluator> model_;
  Vector x_;
  Array<Index> jacobian_columns_, hessian_rows_, hessian_columns_, low_rank_columns_;
};

}  // namespace

VariableScales::VariableScales(Backend& backend, const ProblemData& data)
    : backend_(backend), on_host_(data.variable_scales) {
  if (empty()) return;
  std::ranges::transform(on_host_, on_host_.begin(), nearest_power_of_two);
  std::vector<double> inverses = on_host_;
  for (double& value : inverses) value = 1 / value;
  factors_ = Vector(backend, on_host_);
  inverses_ = Vector(backend, inverses);
  lower_ = Vector(backend, data.x_lower);
  upper_ = Vector(backend, data.x_upper);
  gradient_ = Vector(backend, on_host_.size());
}

void VariableScales::apply(double* x) {
  backend_.for_each(size_of(on_host_), Multiply{x, 1, x, factors_.data()});
}

const double* VariableScales::by_model_x(const double* gradient) {
  backend_.for_each(size_of(on_host_), Multiply{gradient_.data(), 1, gradient, factors_.data()});
  return empty() ? gradient : gradient_.data();
}

std::unique_ptr<Evaluator> make_standard_evaluator(Backend& backend, const Problem& problem,
                                                   const VariableScales& scales) {
  std::unique_ptr<Evaluator> evaluator = problem.make_evaluator(backend);
  if (problem.data().maximise)
    evaluator = std::make_unique<NegatedObjective>(backend, problem.data().variables(), std::move(evaluator));
  if (scales.empty()) return evaluator;
  return std::make_unique<InScaledVariables>(backend, problem.structure(), scales.inverses(),
                                             std::move(evaluator));
}

}  // namespace thalweg

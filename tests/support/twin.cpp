#include "tests/support/twin.hpp"

#include <random>

#include "algorithms/form/scaled_evaluator.hpp"
#include "kernels/vector_kernels.hpp"

namespace thalweg::testing {
namespace {

class TwinEvaluator final : public Evaluator {
 public:
  TwinEvaluator(Backend& backend, const Problem& original, std::span<const double> variable_factors,
                std::span<const double> row_factors, double objective_factor)
      : backend_(backend),
        n_(size_of(variable_factors)),
        m_(size_of(row_factors)),
        original_(backend, original),
        objective_factor_(objective_factor),
        row_factors_(backend, row_factors),
        y_(backend, m_),
        entry_rows_(backend, original.structure().jacobian.entry_rows()) {
    original_.set_factors(variable_factors);
  }

  void evaluate(const double* x, double* constraints) override {
    original_.evaluate(x, constraints);
    backend_.for_each(m_, Multiply{constraints, 1, constraints, row_factors_.data()});
  }

  double objective() override { return objective_factor_ * original_.objective(); }

  void first_derivatives(double* gradient, double* jacobian) override {
    original_.first_derivatives(gradient, jacobian);
    backend_.for_each(n_, Scale{gradient, objective_factor_, gradient});
    if (jacobian != nullptr)
      backend_.for_each(size_of(entry_rows_),
                        MultiplyByGathered{jacobian, row_factors_.data(), entry_rows_.data()});
  }

  void hessian(double objective_weight, const double* y, const HessianValues& out) override {
    backend_.for_each(m_, Multiply{y_.data(), 1, y, row_factors_.data()});
    original_.hessian(objective_factor_ * objective_weight, y_.data(), out);
  }

 private:
  Backend& backend_;
  Index n_, m_;
  ScaledEvaluator original_;
  double objective_factor_;
  Vector row_factors_, y_;
  Array<Index> entry_rows_;
};

}  // namespace

Twin::Twin(const Problem& original, double decades, unsigned seed)
    : original_(original), data_(original.data()) {
  std::mt19937 random(seed);
  const auto draw = [&] {
    return std::pow(10, decades * (2 * static_cast<double>(random()) / std::mt19937::max() - 1));
  };
  objective_factor_ = draw();
  for (Index j = 0; j < data_.variables(); ++j) {
    variable_factors_.push_back(draw());
    for (auto* values : {&data_.x_start, &data_.x_lower, &data_.x_upper})
      (*values)[j] *= variable_factors_[j];
  }
  for (Index i = 0; i < data_.constraints(); ++i) {
    row_factors_.push_back(draw());
    for (auto* values : {&data_.c_lower, &data_.c_upper}) (*values)[i] *= row_factors_[i];
  }
}

std::unique_ptr<Evaluator> Twin::make_evaluator(Backend& backend) const {
  return std::make_unique<TwinEvaluator>(backend, original_, variable_factors_, row_factors_,
                                         objective_factor_);
}

}  // namespace thalweg::testing

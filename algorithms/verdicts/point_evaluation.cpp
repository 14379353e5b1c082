#include "algorithms/verdicts/point_evaluation.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "kernels/sparse/hessian_operator.hpp"
#include "linear_solvers/kkt/kkt_system.hpp"

namespace thalweg {

PointEvaluation evaluate_at(Backend& backend, const Problem& problem, std::span<const double> x,
                            std::span<const double> y, std::optional<std::span<const double>> v) {
  const Index n = problem.data().variables();
  const Index m = problem.data().constraints();
  const auto require = [](std::string_view name, std::span<const double> values, Index count,
                          std::string_view what) {
    if (std::ssize(values) != count)
      throw Error(fmt::format("{} has {} values, but the model has {} {}", name, values.size(), count, what));
  };
  require("x", x, n, "variables");
  require("y", y, m, "constraints");
  if (v) require("v", *v, n, "variables");

  const DerivativeStructure& structure = problem.structure();
  const Vector point(backend, x), multipliers(backend, y);
  Vector constraints(backend, m), gradient(backend, n), product(backend, n);
  DerivativeValues derivatives(backend, structure);
  const auto evaluator = problem.make_evaluator(backend);
  const double objective = evaluator->values(point.data(), constraints.data());
  evaluator->first_derivatives(gradient.data(), derivatives.jacobian());
  SparseOperator(backend, structure.jacobian, n)
      .multiply_transposed(derivatives.jacobian(), multipliers.data(), product.data());
  PointEvaluation at{objective, gradient.download(), constraints.download(), product.download()};
  if (!v) return at;
  const Vector direction(backend, *v);
  const HessianValues hessian = derivatives.hessian();
  evaluator->hessian(1, multipliers.data(), hessian);
  HessianOperator(backend, structure).multiply(hessian, direction.data(), product.data());
  at.hessian_times_v = product.download();
  return at;
}

}  // namespace thalweg

#include "algorithms/point_evaluation.hpp"

#include <fmt/core.h>

#include "core/errors.hpp"
#include "kernels/sparse_operator.hpp"

namespace thalweg {
namespace {

/// A zero of v removes its column, even where the Hessian is undefined.
std::vector<double> hessian_product(const DerivativeStructure& structure, const std::vector<double>& sparse,
                                    const std::vector<double>& low_rank, const std::vector<double>& weights,
                                    std::span<const double> v) {
  const auto times = [](double entry, double factor) { return factor == 0 ? 0 : entry * factor; };
  std::vector<double> product(v.size(), 0);
  const Sparsity& lower = structure.hessian;
  for (Index i = 0; i < lower.rows(); ++i) {
    for (Index p = lower.start[i]; p < lower.start[i + 1]; ++p) {
      const Index j = lower.column[p];
      product[i] += times(sparse[p], v[j]);
      if (j != i) product[j] += times(sparse[p], v[i]);
    }
  }
  const Sparsity& u = structure.low_rank;
  for (Index k = 0; k < u.rows(); ++k) {
    double along = 0;
    for (Index p = u.start[k]; p < u.start[k + 1]; ++p) along += times(low_rank[p], v[u.column[p]]);
    for (Index p = u.start[k]; p < u.start[k + 1]; ++p) product[u.column[p]] += times(weights[k] * low_rank[p], along);
  }
  return product;
}

}  // namespace

PointEvaluation evaluate_at(Backend& backend, const Problem& problem, std::span<const double> x, std::span<const double> y,
                            std::span<const double> v) {
  const Index n = problem.data().variables();
  const Index m = problem.data().constraints();
  const auto require = [](std::string_view name, std::span<const double> values, Index count, std::string_view what) {
    if (std::ssize(values) != count) throw Error(fmt::format("{} has {} values, but the model has {} {}", name, values.size(), count, what));
  };
  require("x", x, n, "variables");
  require("y", y, m, "constraints");
  require("v", v, n, "variables");

  const DerivativeStructure& structure = problem.structure();
  const Vector point(backend, x), multipliers(backend, y);
  Vector constraints(backend, m), gradient(backend, n), product(backend, n), jacobian(backend, structure.jacobian.entries());
  Vector sparse(backend, structure.hessian.entries()), low_rank(backend, structure.low_rank.entries()),
      weights(backend, structure.low_rank.rows());
  const auto evaluator = problem.make_evaluator(backend);
  const double objective = evaluator->values(point.data(), constraints.data());
  evaluator->first_derivatives(gradient.data(), jacobian.data());
  evaluator->hessian(1, multipliers.data(), {sparse.data(), low_rank.data(), weights.data()});
  SparseOperator(backend, structure.jacobian, n).multiply_transposed(jacobian.data(), multipliers.data(), product.data());
  return {objective, gradient.download(), constraints.download(), product.download(),
          hessian_product(structure, sparse.download(), low_rank.download(), weights.download(), v)};
}

}  // namespace thalweg

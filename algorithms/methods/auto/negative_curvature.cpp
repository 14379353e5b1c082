#include "algorithms/methods/auto/negative_curvature.hpp"

#include "core/irregular.hpp"

namespace thalweg {
namespace {

constexpr int most_conjugate_steps = 20;
constexpr double noticeable_curvature = 1e-3;  ///< as a share of the shift
constexpr double converged_residual = 1e-12;   ///< of its first square: nothing is left to explore
constexpr double room_used = 0.9;              ///< of the way to the nearest bound
constexpr double worthwhile_fall = 1e-6;       ///< as a share of the Lagrangian

/// A start that no symmetry of the problem makes orthogonal to the direction sought.
std::vector<double> irregular_vector(Index size) {
  IrregularNumbers random;
  std::vector<double> values(size);
  for (double& value : values) value = random.between(-0.5, 0.5);
  return values;
}

/// Conjugate gradients on Q in the null space of A, preconditioned by the factors of M = Q + δw I. Since
/// Q p = M p − δw p, they need no product with Q. Leaves a direction p in the parts' step and returns pᵀ Q p,
/// or returns 0 if they meet no negative curvature.
double find_direction(MethodParts& parts, double shift) {
  Backend& backend = parts.backend;
  const Index size = parts.form.size();
  Vector residual(backend, irregular_vector(size)), image(backend, size);
  Direction solution = parts.make_direction();
  double* r = residual.data();
  double* mp = image.data();
  double* p = parts.step.v.data();
  backend.for_each(size, Fill{p, 0});
  backend.for_each(size, Fill{mp, 0});
  double first = 0, last = infinity;
  for (int k = 0; k < most_conjugate_steps && parts.steps.solve_in_null_space(residual, solution); ++k) {
    const double product = backend.reduce(size, Dot{r, solution.v.data()}).value;
    if (k == 0) first = product;
    if (!(product > converged_residual * first)) break;
    backend.for_each(size, Combine{p, 1, solution.v.data(), product / last, p});
    backend.for_each(size, Combine{mp, 1, r, product / last, mp});
    const auto [shifted, length] = backend.reduce_all(Over{size, Dot{p, mp}}, Over{size, Dot{p, p}});
    const double curvature = shifted.value - shift * length.value;
    if (curvature < -noticeable_curvature * shift * length.value) return curvature;
    if (curvature <= 0) break;
    backend.for_each(size, Combine{r, 1, r, -product / curvature, mp});
    backend.for_each(size, Combine{r, 1, r, product / curvature * shift, p});
    last = product;
  }
  return 0;
}

}  // namespace

double follow_negative_curvature(MethodParts& parts, double mu) {
  NewtonSteps& steps = parts.steps;
  Direction& step = parts.step;
  if (!steps.compute({.centering = steps.plain(mu), .uniform_shift = true}, step) ||
      steps.regularization().primal == 0)
    return 0;
  const double curvature = find_direction(parts, steps.regularization().primal);
  if (curvature == 0) return 0;

  // Of the two ways, take the one with more room, up to a change of the variables' own size.
  const auto turn_round = [&] {
    parts.backend.for_each(parts.form.size(), Scale{step.v.data(), -1, step.v.data()});
    steps.complete(steps.plain(mu), step);
    return 1 / std::max(step.measures.relative_size, step.measures.primal_rate / room_used);
  };
  double alpha = turn_round();
  if (const double other = turn_round(); other >= alpha) {
    alpha = other;
  } else {
    turn_round();
  }

  const auto lagrangian = [&](const Point& point) {
    return point.objective + parts.iterate.price_of_residual(point);
  };
  const double before = lagrangian(parts.iterate.point());
  const double worthwhile = worthwhile_fall * std::max(parts.form.objective_scale(), std::abs(before));
  const StepRule rule{.mu = mu, .z = StepRule::BoundMultipliers::frozen, .y = StepRule::Multipliers::frozen};
  for (double fall = 0; -curvature * alpha * alpha / 2 > worthwhile; alpha /= 2) {
    const auto as_predicted = [&](const Point& trial) {
      fall = before - lagrangian(trial);
      return fall >= -curvature * alpha * alpha / 4;
    };
    if (parts.record(parts.search.take(step, alpha, rule, as_predicted), mu, StepKind::negative_curvature))
      return fall;
  }
  return 0;
}

}  // namespace thalweg

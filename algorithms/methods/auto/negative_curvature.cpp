#include "algorithms/methods/auto/negative_curvature.hpp"

#include <random>

namespace thalweg {
namespace {

/// A start that no symmetry of the problem makes orthogonal to the direction sought.
std::vector<double> irregular_vector(Index size) {
  std::minstd_rand random;
  std::vector<double> values(size);
  for (double& value : values) value = static_cast<double>(random()) / std::minstd_rand::max() - 0.5;
  return values;
}

/// Conjugate gradients on Q in the null space of A, preconditioned by the factors of M = Q + δw I. Since
/// Q p = M p − δw p, they need no product with Q. Leaves a direction p in the parts' step and returns pᵀ Q p,
/// or returns 0 if they meet no negative curvature.
double find_direction(MethodParts& parts, double shift) {
  constexpr int most_steps = 20;
  constexpr double noticeable = 1e-3;  // as a share of the shift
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
  for (int k = 0; k < most_steps && parts.steps.solve_in_null_space(residual, solution); ++k) {
    const double product = backend.reduce(size, Dot{r, solution.v.data()}).value;
    if (k == 0) first = product;
    if (!(product > 1e-12 * first)) break;
    backend.for_each(size, Combine{p, 1, solution.v.data(), product / last, p});
    backend.for_each(size, Combine{mp, 1, r, product / last, mp});
    const auto [shifted, length] = backend.reduce_all(Over{size, Dot{p, mp}}, Over{size, Dot{p, p}});
    const double curvature = shifted.value - shift * length.value;
    if (curvature < -noticeable * shift * length.value) return curvature;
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
  if (!steps.compute({steps.plain(mu)}, step) || steps.regularization().primal == 0) return 0;
  const double curvature = find_direction(parts, steps.regularization().primal);
  if (curvature == 0) return 0;

  // Of the two ways, take the one with more room, up to a change of the variables' own size.
  const auto turn_round = [&] {
    parts.backend.for_each(parts.form.size(), Scale{step.v.data(), -1, step.v.data()});
    steps.complete(steps.plain(mu), step);
    return 1 / std::max(step.measures.relative_size, step.measures.primal_rate / 0.9);
  };
  double alpha = turn_round();
  if (const double other = turn_round(); other >= alpha) {
    alpha = other;
  } else {
    turn_round();
  }

  const auto lagrangian = [&](const Point& point) {
    return point.objective +
           parts.backend.reduce(parts.form.m(), Dot{parts.iterate.y.data(), point.residual.data()}).value;
  };
  const double before = lagrangian(parts.iterate.point());
  const double worthwhile = 1e-6 * std::max(parts.form.objective_scale(), std::abs(before));
  const StepRule rule{.mu = mu, .z = StepRule::BoundMultipliers::frozen, .y = StepRule::Multipliers::frozen};
  for (double fall = 0; -curvature * alpha * alpha / 2 > worthwhile; alpha /= 2) {
    const auto as_predicted = [&](const Point& trial) {
      fall = before - lagrangian(trial);
      return fall >= -curvature * alpha * alpha / 4;
    };
    if (parts.record(parts.search.take(step, alpha, rule, as_predicted), mu, 'v')) return fall;
  }
  return 0;
}

}  // namespace thalweg

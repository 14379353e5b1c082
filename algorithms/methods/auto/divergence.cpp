#include "algorithms/methods/auto/divergence.hpp"

#include "kernels/verdict_kernels.hpp"

namespace thalweg {
namespace {

// A hard but feasible problem also has stretches of short steps, so the signs must all be strong.
constexpr int iterations_without_halving = 5;
constexpr double multiplier_growth = 100;
constexpr double price_over_objective = 1e3;

}  // namespace

bool DivergenceDetector::multipliers_diverge() {
  const Iterate& iterate = parts_.iterate;
  const StandardForm& form = parts_.form;
  const Point& point = iterate.point();
  if (point.infeasibility() <= marked_infeasibility_ / 2) {
    marked_infeasibility_ = point.infeasibility();
    marked_multipliers_ = iterate.multiplier_norm();
    since_mark_ = 0;
  }
  if (++since_mark_ <= iterations_without_halving || parts_.monitor.has_seen_feasible() ||
      iterate.multiplier_norm() < multiplier_growth * marked_multipliers_)
    return false;
  // By weak duality, feasibility would cost the objective at least yᵀg. By Farkas's lemma, the linearized
  // constraints have no solution nearby if no move within the bounds can pay that price.
  const auto [price, fall] = parts_.backend.reduce_all(
      Over{form.m(), Dot{iterate.y.data(), point.residual.data()}},
      Over{form.size(), ViolationSlopes{form.box(), point.v.data(), iterate.lagrangian_gradient().data(),
                                        form.units().data()}});
  return price.value > std::max(fall.total, price_over_objective * std::max(1.0, std::abs(point.objective)));
}

}  // namespace thalweg

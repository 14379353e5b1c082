// A bound whose multiplier is still small is nearly invisible to Newton's equations. The step runs into it,
// and an iteration is spent on each such bound. Forces f on the components that overshoot find many at once:
//
//     Q Δv + AᵀΔy = r + f,    A Δv = −g.
//
// The step responds linearly to f, through a positive semidefinite matrix. So conjugate gradients find the
// forces that stop those components short of their bounds, with one solve for each of their iterations. A
// force is what the bound's multiplier lacks, and is added to it.
//
// Gondzio's (1996) correctors have the same aim. They push only as hard as the present multipliers, which is
// too little where negative curvature drives the step.

#include "algorithms/methods/auto/holding_back.hpp"

#include "kernels/force_kernels.hpp"

namespace thalweg {
namespace {

/// Fewer are found as quickly one by one.
constexpr Index many_bounds = 40;
constexpr int most_solves = 3, longest_pause = 7;
/// A step that gets this far is left alone.
constexpr double long_enough = 0.5;
/// The forces aim at this length, at which a held component goes `gap_used` of the way to its bound.
double aim_beyond(double length) { return std::min(1.0, 3 * length + 0.1); }
constexpr double gap_used = 0.7;
/// A step replaces the one before if it is this much longer, and ends the search at this share of the aim.
constexpr double worthwhile_gain = 1.2, near_aim = 0.8;
/// Where the constraints leave a component no choice, no force holds it and Δy grows without limit.
constexpr double most_multiplier_growth = 10;

}  // namespace

void HoldingBack::improve_step() {
  if (parts_.step.primal_length(1) > long_enough || parts_.form.bound_count() < many_bounds) return;
  if (pause_ > 0) {
    --pause_;
    return;
  }
  const double length = parts_.step.primal_length(1);
  search_forces();
  const bool failed = parts_.step.primal_length(1) == length;
  pause_ = failed ? next_pause_ : 0;
  next_pause_ = failed ? std::min(2 * next_pause_ + 1, longest_pause) : 0;
}

void HoldingBack::search_forces() {
  Direction& step = parts_.step;
  const double first_length = step.primal_length(1), aim = aim_beyond(first_length);
  const double first_change = first_length * step.measures.slope;
  const double largest_dy = most_multiplier_growth * std::max(1.0, step.y_norms.max());

  Backend& backend = parts_.backend;
  const StandardForm& form = parts_.form;
  const Index size = form.size(), m = form.m();
  Direction& held = parts_.search.spare();
  double *forces = held.zl.data(), *direction = held.zu.data();
  held.v.copy_from(step.v);
  held.y.copy_from(step.y);
  backend.for_each(size, Fill{forces, 0});
  backend.for_each(size, Fill{direction, 0});
  const double* v = parts_.iterate.point().v.data();
  const double* barrier = parts_.steps.barrier_diagonal().data();
  const double shift = parts_.steps.regularization().primal;
  const Overshoot overshoot{form.box(), v, held.v.data(), forces, gap_used / aim};

  const WeighOvershoots weigh{overshoot, barrier, shift};
  Later<WeighOvershoots::Result> weighted = backend.reduce_later(size, weigh), last;
  double best = first_length;
  std::optional<Later<ChargeForcesToBounds::Result>> charged;
  for (int k = 0; k < most_solves && best < near_aim * aim; ++k) {
    if (k > 0 && !(weighted->value > 0)) break;
    const double kept = k > 0 ? std::min(1.0, weighted->value / last->value) : 0;
    const auto wanted = backend.reduce_later(size, TurnForces{direction, overshoot, barrier, shift, kept});
    Later<Dot::Result> given;
    const auto response = parts_.steps.respond_to(held.zu, [&](const NewtonSteps::Response& to) {
      given = backend.reduce_later(size, Dot{direction, to.v});
    });
    if (!response) break;
    const double length = wanted->value / given->value;
    if (!(length > 0 && length < infinity)) break;
    backend.for_each(m, Combine{held.y.data(), 1, held.y.data(), length, response->y});
    const auto moved =
        backend.reduce_later(size, ApplyForces{forces, held.v.data(), direction, response->v, length,
                                               form.box(), v, form.gradient().data(), step.centering.mu});
    const auto dy = backend.reduce_later(m, Norms{held.y.data()});
    last = std::exchange(weighted, backend.reduce_later(k + 1 < most_solves ? size : 0, weigh));
    if (dy->max() > largest_dy) break;
    const double reached = 1 / std::max(1.0, moved->primal_rate);
    const bool descends_less = first_change < 0 && reached * moved->slope > first_change;
    if (reached < worthwhile_gain * best || descends_less) continue;

    step.v.copy_from(held.v);
    step.y.copy_from(held.y);
    parts_.steps.begin_measuring(step.centering, step);
    const ChargeForcesToBounds charge{step.zl.data(), step.zu.data(), forces, parts_.iterate.zl.data(),
                                      parts_.iterate.zu.data()};
    charged = backend.reduce_later(size, charge);
    best = reached;
  }
  if (!charged) return;
  parts_.steps.finish_measuring(step);
  step.measures.dual_rate = (*charged)->dual_rate;
}

}  // namespace thalweg

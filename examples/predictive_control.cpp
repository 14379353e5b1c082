// Model-predictive control: a Van der Pol oscillator is steered to rest. Each step sets the measured state,
// and resumes from the last plan moved on by one step. Nothing is differentiated or analysed twice.

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <thalweg/thalweg.hpp>

namespace {

constexpr int horizon = 40;
constexpr double dt = 0.1;

/// For numbers and for expressions.
template <class T>
T acceleration(const T& position, const T& speed, const T& force) {
  return (1 - position * position) * speed - position + force;
}

/// Moves a vector of equal stages on by one, and repeats the last.
void shift(std::vector<double>& values, int per_stage) {
  std::shift_left(values.begin(), values.end(), per_stage);
}

}  // namespace

int main() {
  using thalweg::Expression;
  double position = 2, speed = 0;
  thalweg::Model model("oscillator");
  const thalweg::Parameter measured_position = model.add_parameter(position),
                           measured_speed = model.add_parameter(speed);
  Expression p = measured_position, v = measured_speed;
  for (int k = 0; k < horizon; ++k) {
    const thalweg::Variable force = model.add_variable({.lower = -1, .upper = 1});
    const thalweg::Variable next_p = model.add_variable(), next_v = model.add_variable();
    model.add_constraint(next_p == p + dt * v);
    model.add_constraint(next_v == v + dt * acceleration<Expression>(p, v, force));
    model.minimise(square(next_p) + square(next_v) + 0.1 * square(force));
    p = next_p;
    v = next_v;
  }

  thalweg::Solver solver({.tol = 1e-6});
  thalweg::Result plan = solver.solve(model);
  const int cold = plan.iterations, steps = 100;
  int warm = 0, analyses = plan.counts.analyses;
  for (int step = 0; step < steps; ++step) {
    if (!is_solved(plan.status)) return 1;
    const double gust = 0.05 * std::sin(step), change = dt * acceleration(position, speed, plan.x[0] + gust);
    position += dt * speed;
    speed += change;
    model.set_value(measured_position, position);
    model.set_value(measured_speed, speed);
    shift(plan.x, 3);
    shift(plan.y, 2);
    plan = solver.resume(model, {plan.x, plan.y});
    warm += plan.iterations;
    analyses += plan.counts.analyses;
  }
  std::printf("%d iterations cold, %.1f for each warm step, %d analysis; the state ends at (%.3f, %.3f)\n",
              cold, 1.0 * warm / steps, analyses, position, speed);
  return std::hypot(position, speed) < 0.05 && warm < steps * cold / 2 && analyses == 1 ? 0 : 1;
}

#include "bench/scalable_models.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "thalweg/errors.hpp"

namespace thalweg::bench {
namespace {

/// A gantry crane carries its load 1 m in 4 s with the least effort and sway, by the trapezoidal rule. The
/// states are the trolley's place and speed and the rope's angle and rate. The control accelerates the
/// trolley.
Model crane(Index variables) {
  const Index steps = variables / 5 - 1;
  const double dt = 4.0 / steps;
  Model model("control");
  const std::array<double, 5> limit{infinity, 0.38, 0.1, infinity, 1};
  const Variables v = model.add_variables(5 * (steps + 1), [&](Index j) {
    const Index stage = j / 5, part = j % 5;
    const double start = part == 0 ? 1.0 * stage / steps : 0;
    return part < 4 && (stage == 0 || stage == steps) ? VariableSpec{start, start, start}
                                                      : VariableSpec{start, -limit[part], limit[part]};
  });
  const auto rate = [&](Index stage, Index part) -> Expression {
    const Index at = 5 * stage;
    if (part == 3) return -9.81 * sin(v[at + 2]) - v[at + 4] * cos(v[at + 2]);
    return v[at + (part == 1 ? 4 : part + 1)];
  };
  for (Index k = 0; k <= steps; ++k) {
    model.minimise(dt * (square(v[5 * k + 4]) + 10 * square(v[5 * k + 2])));
    for (Index part = 0; part < 4 && k < steps; ++part)
      model.add_constraint((v[5 * k + 5 + part] - v[5 * k + part]) / dt ==
                           (rate(k, part) + rate(k + 1, part)) / 2);
  }
  return model;
}

/// Distributed control of −Δy + y³ = u on the unit square or cube, with y = 0 on the boundary. It tracks a
/// bump, under bounds on both y and u.
Model semilinear(Index variables, int dimensions) {
  const auto side = static_cast<Index>(std::lround(std::pow(variables / 2.0, 1.0 / dimensions)));
  const auto points = static_cast<Index>(std::lround(std::pow(side, dimensions)));
  const double h = 1.0 / (side + 1);
  Model model(dimensions == 2 ? "elliptic" : "elliptic3d");
  const Variables y = model.add_variables(points, {.upper = 0.6}),
                  u = model.add_variables(points, {.lower = 0, .upper = 15});
  for (Index i = 0; i < points; ++i) {
    Expression laplacian = -2.0 * dimensions * y[i];
    double bump = 1;
    for (Index stride = 1; stride < points; stride *= side) {
      const Index place = i / stride % side;
      if (place > 0) laplacian += y[i - stride];
      if (place + 1 < side) laplacian += y[i + stride];
      bump *= std::sin(std::numbers::pi * h * (place + 1));
    }
    model.add_constraint(h * h * (pow(y[i], 3) - u[i]) == laplacian);
    model.minimise((square(y[i] - bump) + 1e-4 * square(u[i])) / points);
  }
  return model;
}

/// Double wells with springs between neighbours, and a curved inequality on each triple.
Model wells(Index variables) {
  Model model("chain");
  const Variables x = model.add_variables(
      variables, [](Index i) { return VariableSpec{0.8 + 0.5 * std::sin(0.1 * i), -3, 3}; });
  for (Index i = 0; i + 2 < variables; ++i) {
    model.minimise(square(square(x[i]) - 1) + 2 * square(x[i + 1] - x[i]) + 0.3 * std::cos(0.05 * i) * x[i]);
    if (i % 2 == 0) model.add_constraint(x[i] * x[i + 1] + sin(x[i + 2]) <= 1.8);
  }
  return model;
}

/// Least squares on a noisy spectrum of overlapping Gaussian peaks, each with a height, a place and a width.
/// There are 70 observations for each parameter, and each depends on them all.
Model spectrum(Index variables) {
  const Index peaks = variables / 3, points = 210 * peaks;
  const auto truth = [](Index j) {
    const Index peak = j / 3;
    return std::array{1 + 0.5 * std::sin(peak), peak + 0.5 + 0.1 * std::cos(3.0 * peak),
                      4 + std::sin(2.0 * peak)}[j % 3];
  };
  Model model("fit");
  const Variables p = model.add_variables(3 * peaks, [](Index j) {
    const Index peak = j / 3;
    return VariableSpec{std::array{1.0, peak + 0.5, 4.0}[j % 3], 0};
  });
  for (Index i = 0; i < points; ++i) {
    const double place = (i + 0.5) * peaks / points;
    double observed = 0.02 * std::sin(1.0 * i * i);
    Expression predicted = 0.0;
    for (Index j = 0; j < 3 * peaks; j += 3) {
      observed += truth(j) * std::exp(-truth(j + 2) * std::pow(place - truth(j + 1), 2));
      predicted += p[j] * exp(-p[j + 2] * square(place - p[j + 1]));
    }
    model.minimise(square(predicted - observed));
  }
  return model;
}

}  // namespace

Model scalable_model(std::string_view name, Index variables) {
  if (variables < 20) throw Error("a model needs 20 variables or more");
  if (name == "control") return crane(variables);
  if (name == "fit") return spectrum(variables);
  if (name == "chain") return wells(variables);
  if (name == "elliptic" || name == "elliptic3d") return semilinear(variables, name == "elliptic" ? 2 : 3);
  throw Error("the models are control, elliptic, elliptic3d, chain and fit");
}

}  // namespace thalweg::bench

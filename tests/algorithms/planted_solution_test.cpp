// Random problems built around a known solution.

#include <random>

#include "tests/support/solving.hpp"
#include "tests/support/twin.hpp"

namespace thalweg::testing {
namespace {

struct Planted {
  PatternModel model;
  Values x;
};

/// The objective is strictly convex and the feasible set convex, so the planted KKT point is the only one.
/// Bounds and inequalities are active or not at random, and some constraints are stated twice.
Planted plant(unsigned seed) {
  std::mt19937 random(seed);
  const auto uniform = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(random()) / std::mt19937::max();
  };
  const auto below = [&](Index count) { return static_cast<Index>(random() % count); };
  const Index n = 5 + below(40);
  PatternModel model;
  Values x(n), slope(n);  // the objective's gradient at x, which stationarity dictates
  const Index bowl = model.add_pattern(formula_pattern("COSH(X1 - P1)", 1, 1));
  const auto add_bowl = [&](PatternModel::Sum sum, Index j, double weight) {
    model.add_term(sum, model.add_instance(bowl, std::array{j}, std::array{x[j]}), weight);
    model.add_constant(sum, -weight);
  };

  for (Index j = 0; j < n; ++j) {
    x[j] = uniform(-2, 2);
    const Index kind = below(6);
    if (kind <= 1) slope[j] = (kind == 0 ? 1 : -1) * uniform(0.1, 3);
    const double room = kind == 2 ? infinity : uniform(0.1, 5);
    model.add_variable(uniform(-3, 3), kind == 0 ? x[j] : x[j] - room, kind == 1 ? x[j] : x[j] + room);
    add_bowl(PatternModel::objective, j, uniform(0.1, 10));
  }
  for (Index i = below(n / 2); i >= 0; --i) {
    const bool equality = below(3) == 0, active = equality || below(2) == 0;
    const double y = active ? uniform(equality ? -3 : 0.1, 3) : 0;
    const std::array columns{below(n), below(n), below(n)};
    const std::array entries{uniform(-2, 2), uniform(-2, 2), uniform(-2, 2)};
    for (int k = 0; k < 3; ++k) slope[columns[k]] -= y * entries[k];
    for (int copy = below(5) == 0 ? 0 : 1; copy < 2; ++copy) {
      const PatternModel::Sum sum = model.add_constraint(equality ? 0 : -infinity, active ? 0 : 0.5);
      for (int k = 0; k < 3; ++k) {
        model.add_linear(sum, columns[k], entries[k]);
        model.add_constant(sum, -entries[k] * x[columns[k]]);
      }
      if (!equality) add_bowl(sum, columns[0], 1);
    }
  }
  for (Index j = 0; j < n; ++j) model.add_linear(PatternModel::objective, j, slope[j]);
  return {std::move(model), x};
}

TEST(PlantedSolution, IsFound) {
  for (unsigned seed = 1; seed <= 200; ++seed) {
    SCOPED_TRACE(seed);
    const auto [model, x] = plant(seed);
    EXPECT_THAT(solve_optimal(model).x, near(x, 1e-4));
  }
}

TEST(PlantedSolution, IsFoundByEveryPublishedMethod) {
  for (const char* method : {"liu-sun", "akrotirianakis-rustem", "griva", "yamashita", "chen-goldfarb"}) {
    for (unsigned seed = 1; seed <= 10; ++seed) {
      SCOPED_TRACE(method + std::to_string(seed));
      const auto [model, x] = plant(seed);
      EXPECT_THAT(solve_optimal(model, {.tol = 1e-7, .method = method}).x, near(x, 1e-3));
    }
  }
}

/// The planted problem, or for every third seed one that a further row makes infeasible, or a further
/// variable unbounded.
std::pair<PatternModel, Status> plant_any_verdict(unsigned seed) {
  auto [model, x] = plant(seed);
  if (seed % 3 == 0) return {std::move(model), Status::optimal};
  const Index added = model.add_variable(0, 0, infinity);
  if (seed % 3 == 1) {
    const PatternModel::Sum disc = model.add_constraint(-infinity, 1),
                            line = model.add_constraint(2, infinity);
    for (const Index j : {0, added}) {
      model.add_quadratic(disc, j, j, 1);
      model.add_linear(line, j, 1);
    }
    return {std::move(model), Status::infeasible};
  }
  const PatternModel::Sum row = model.add_constraint(-3, infinity);
  model.add_linear(row, 0, 1);
  model.add_linear(row, added, 2);
  model.add_linear(PatternModel::objective, added, -1);
  return {std::move(model), Status::unbounded};
}

TEST(PlantedSolution, ATwinInOtherUnitsEndsTheSameWayInAboutAsManySteps) {
  constexpr unsigned seeds = 90;
  double log_ratios = 0;
  for (unsigned seed = 1; seed <= seeds; ++seed) {
    SCOPED_TRACE(seed);
    auto [model, verdict] = plant_any_verdict(seed);
    const PatternProblem problem(std::move(model));
    const Twin twin(problem, 6, seed);
    const Result original = solve(problem), rescaled = solve(twin);
    EXPECT_EQ(to_string(original.status), to_string(verdict));
    EXPECT_EQ(to_string(rescaled.status), to_string(verdict));
    if (verdict == Status::optimal) {
      EXPECT_NEAR(rescaled.objective / twin.objective_factor(), original.objective,
                  1e-7 * std::max(1.0, std::abs(original.objective)));
    }
    EXPECT_LE(rescaled.iterations, 4 * original.iterations + 10);
    log_ratios += std::log((rescaled.iterations + 1.0) / (original.iterations + 1.0));
  }
  EXPECT_NEAR(std::exp(log_ratios / seeds), 1, 0.25);
}

}  // namespace
}  // namespace thalweg::testing

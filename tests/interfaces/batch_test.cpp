// Many scenarios of one model. CI also runs these under ThreadSanitizer.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "thalweg/thalweg.hpp"

namespace thalweg::testing {
namespace {

/// A cart that is to come to rest at the origin.
struct Cart {
  Cart() {
    const Variables position = model.add_variables(steps + 1), speed = model.add_variables(steps + 1);
    model.add_constraint(position[0] == from);
    first_speed = model.add_constraint(speed[0] == 0);
    for (Index k = 0; k < steps; ++k) {
      model.minimise(square(position[k + 1]) + 0.1 * square(force[k]));
      model.add_constraint(position[k + 1] == position[k] + 0.1 * speed[k]);
      model.add_constraint(speed[k + 1] == speed[k] + 0.1 * (force[k] - drag * tanh(speed[k])));
    }
  }

  /// Each changes other numbers than its neighbours, so one that is left over would show.
  std::vector<Scenario> scenarios(int count) const {
    std::vector<Scenario> all(count);
    for (int k = 0; k < count; ++k) {
      if (k % 2 == 0) all[k].values.push_back({from, 0.5 * k});
      if (k % 3 == 0) all[k].values.push_back({drag, 1.0 + k});
      if (k % 4 == 1) all[k].bounds.push_back({force[0], -0.1, 0.1});
      if (k % 4 == 3) all[k].constraint_bounds.push_back({first_speed, 1, 1});
      if (k % 5 == 0) all[k].starts.push_back({force[1], 0.5});
    }
    return all;
  }

  static constexpr Index steps = 12;
  Model model;
  Parameter from = model.add_parameter(1), drag = model.add_parameter(0.3);
  Variables force = model.add_variables(steps, {.lower = -1, .upper = 1});
  Index first_speed = 0;
};

Result solve_alone(const Scenario& scenario, Options options) {
  Cart cart;
  for (const auto& [parameter, value] : scenario.values) cart.model.set_value(parameter, value);
  for (const auto& [variable, start] : scenario.starts) cart.model.set_start(variable, start);
  for (const auto& [variable, lower, upper] : scenario.bounds) cart.model.set_bounds(variable, lower, upper);
  for (const auto& [row, lower, upper] : scenario.constraint_bounds)
    cart.model.set_constraint_bounds(row, lower, upper);
  options.threads = 1;
  return solve(cart.model, options);
}

class Batch : public ::testing::TestWithParam<std::string> {};
INSTANTIATE_TEST_SUITE_P(Devices, Batch, ::testing::Values("cpu", "strict", "cuda"),
                         [](const auto& test) { return test.param; });

TEST_P(Batch, GivesTheBitsOfSeparateSolvesWithOneAnalysis) {
  const Options options{
      .threads = 3, .linear_solver = GetParam() == "cpu" ? "ldl" : "cusolver", .device = GetParam()};
  const Cart cart;
  try {
    solve(cart.model, options);
  } catch (const Error& error) {
    GTEST_SKIP() << error.what();
  }
  const std::vector<Scenario> scenarios = cart.scenarios(12);
  Solver solver(options);
  int analyses = 0;
  for (int round = 0; round < 2; ++round) {
    const std::vector<Result> results = solver.solve_batch(cart.model, scenarios);
    ASSERT_EQ(results.size(), scenarios.size());
    for (std::size_t k = 0; k < results.size(); ++k) {
      EXPECT_EQ(results[k].status, Status::optimal);
      EXPECT_EQ(results[k].x, solve_alone(scenarios[k], options).x) << k;
      analyses += results[k].counts.analyses;
    }
  }
  EXPECT_EQ(analyses, 1);
  EXPECT_EQ(solve(cart.model, options).x, solve_alone({}, options).x);
}

TEST(BatchOfScenarios, MayChangeTheStructureFailOrResume) {
  const Cart cart;
  Solver solver({.threads = 2});
  const Result base = solver.solve(cart.model);
  const std::vector<Scenario> scenarios{{.bounds = {{cart.force[3], 0, 0}}},
                                        {.bounds = {{cart.force[3], 1, -1}}},
                                        {.warm_start = WarmStart{base.x, base.y, base.z}}};
  const std::vector<Result> results = solver.solve_batch(cart.model, scenarios);
  EXPECT_EQ(results[0].x, solve_alone(scenarios[0], {}).x);
  EXPECT_EQ(results[1].status, Status::infeasible);
  EXPECT_EQ(results[2].status, Status::optimal);
  EXPECT_EQ(results[2].iterations, 0);
  EXPECT_TRUE(solver.solve_batch(cart.model, {}).empty());
}

TEST(BatchOfScenarios, AnErrorNamesItsScenarioAndLeavesTheSolverUsable) {
  const Cart cart;
  std::vector<Scenario> scenarios = cart.scenarios(8);
  scenarios[5].constraint_bounds.push_back({1000, 0, 0});
  Solver solver({.threads = 2});
  EXPECT_THAT([&] { solver.solve_batch(cart.model, scenarios); },
              ::testing::ThrowsMessage<Error>(::testing::StartsWith("scenario 5: ")));
  EXPECT_EQ(solver.solve_batch(cart.model, std::span(scenarios).first(5)).back().status, Status::optimal);
}

}  // namespace
}  // namespace thalweg::testing

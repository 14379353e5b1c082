// `optimal` means that the objective is right, in any units and at any size.

#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

TEST(SolvedTest, ASoftConstraintIsMetAtAnyPrice) {
  for (const std::string& method : all_methods) {
    for (const std::string price : {"1D3", "1D6", "1D9"}) {
      SCOPED_TRACE(method);
      SCOPED_TRACE(price);
      const Result result =
          solve_optimal(formula_model({{}, {}, {0, 0}}, "(X1-4)**2 + (X2-4)**2 + " + price + "*X3",
                                      {{"X1 + X2 - X3", -infinity, 2}}),
                        {.method = method});
      EXPECT_NEAR(result.objective, 18, 1e-6);
      EXPECT_GE(result.gap, result.objective - 18 - 1e-12);
      EXPECT_LE(result.gap, 2e-7);
    }
  }
}

// Each bound's product with its multiplier is small long before their sum is.
TEST(SolvedTest, TheGapIsSummedOverAllBounds) {
  Model model;
  model.minimise(0.01);
  for (int j = 0; j < 20'000; ++j) model.minimise(square(model.add_variable({1, 0})));
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.objective, 0.01, 2e-10);
}

// At a double root each step only quarters the violation, so the solve stops just where it is told to.
TEST(SolvedTest, AGoalForTheViolationIsInTheConstraintsOwnUnits) {
  for (const std::string objective : {"0", "(X2 - 1)**2"}) {
    SCOPED_TRACE(objective);
    const PatternProblem problem(formula_model({{30}, {0}}, objective, {{"1D6 + X1**2", 1e6, 1e6}}));
    const Result plain = solve(problem), refined = solve(problem, {.violation_goal = 1e-6});
    EXPECT_GT(plain.c[0] - 1e6, 1e-4);
    EXPECT_EQ(refined.status, Status::optimal);
    EXPECT_LE(refined.c[0] - 1e6, 1e-6);
    // A goal that rounding or a limit puts out of reach costs no verdict.
    EXPECT_EQ(solve(problem, {.violation_goal = 0}).status, Status::optimal);
    EXPECT_EQ(solve(problem, {.max_iter = plain.iterations + 1, .violation_goal = 0}).status,
              Status::optimal);
  }
}

TEST(SolvedTest, ALimitAfterASolutionWasLeftForRefiningReturnsThatSolution) {
  using In = CallbackModel::In;
  using Out = CallbackModel::Out;
  double error = 0;
  const auto set = [](double& target, double value) {
    target = value;
    return true;
  };
  const CallbackModel model{
      .data = {.x_start = {30, 0},
               .x_lower = {-infinity, -infinity},
               .x_upper = {infinity, infinity},
               .c_lower = {1e6},
               .c_upper = {1e6}},
      .jacobian_entries = {{0}, {0}},
      .hessian_entries = {{0, 1}, {0, 1}},
      .objective = [&](In x, double& value) { return set(value, (x[1] - 1) * (x[1] - 1)); },
      .gradient = [&](In x, Out out) { return set(out[0], 0) && set(out[1], 2 * (x[1] - 1) + error); },
      .constraints = [&](In x, Out out) { return set(out[0], 1e6 + x[0] * x[0]); },
      .jacobian = [&](In x, Out out) { return set(out[0], 2 * x[0]); },
      .hessian = [&](In, double weight, In y,
                     Out out) { return set(out[0], 2 * y[0]) && set(out[1], 2 * weight); }};
  const Result plain = solve(model);
  ASSERT_EQ(plain.status, Status::optimal);
  Callbacks spoiling;
  spoiling.on_iteration = [&](const Progress& now) {
    return set(error, now.iteration == plain.iterations ? 1 : 0);
  };
  const Result limited = solve(model, {.max_iter = plain.iterations + 1, .violation_goal = 0}, spoiling);
  EXPECT_EQ(limited.status, Status::optimal);
  EXPECT_EQ(limited.iterations, plain.iterations + 1);
  EXPECT_EQ(limited.x, plain.x);
}

TEST(SolvedTest, TheGapIncludesThePriceOfAViolation) {
  const PatternProblem circle(formula_model({{-1.5}, {-1.2}}, "X1 + X2", {{"X1**2 + X2**2", 2, 2}}));
  const Result result = solve(circle, {.max_iter = 1});
  const double price = std::abs(result.y[0] * (result.c[0] - 2));
  ASSERT_GT(price, 1e-3);
  EXPECT_NEAR(result.gap, price, 1e-9);
}

// The presolve makes a bound of this row, in whose units the room is a thousand times as small.
TEST(SolvedTest, TheFiguresSpeakOfTheModelsOwnRows) {
  const PatternProblem model(formula_model({{0}}, "-X1", {{"1000*X1", -infinity, 1000}}));
  const Result result = solve(model, {.max_iter = 0});
  ASSERT_GT(1000 - result.c[0], 1);
  EXPECT_NEAR(result.stationarity, std::abs(result.y[0]) + std::abs(result.z[0]), 1e-12);
}

TEST(SolvedTest, ASmallSlopeCountsOverALongRange) {
  for (const char* scaling : {"auto", "none"}) {
    const Result result =
        solve_optimal(formula_model({{}, {0, 0, 5e11}}, "(X1-1)**2 - 1D-10*X2"), {.scaling = scaling});
    EXPECT_NEAR(result.objective, -50, 1e-6) << scaling;
  }
}

TEST(SolvedTest, ATinyRowCounts) {
  for (const std::string& method : all_methods) {
    const Result result = solve_optimal(
        formula_model({{2}, {2}}, "(X1-2)**2 + (X2-2)**2", {{"1D-12*(X1 + X2)", -infinity, 2e-12}}),
        {.method = method});
    EXPECT_NEAR(result.objective, 2, 1e-7) << method;
  }
}

TEST(SolvedTest, AHugeRowIsNotHeldBelowItsRounding) {
  const Result result = solve(PatternProblem(
      formula_model({{1e7}, {1e7}}, "(X1/1D7 - 2)**2 + (X2/1D7 - 2)**2", {{"X1**2 - 3*X2**2"}})));
  EXPECT_TRUE(is_solved(result.status)) << to_string(result.status);
  EXPECT_NEAR(result.objective, 4 - 2 * std::sqrt(3.0), 1e-8);
  EXPECT_LE(result.iterations, 10);
}

TEST(SolvedTest, RoundingThatSwallowsABoundExcusesNothing) {
  // No two numbers of this size differ by 1.
  const Result result = solve(
      PatternProblem(formula_model({{1e18, 1e18, 2e18}, {1e18, 1e18, 2e18}}, "0", {{"X1 - X2", 1, 1}})));
  EXPECT_FALSE(is_solved(result.status));
}

// The gradient is below the tolerance at the start, where the objective is 10⁻⁴ of its minimum.
TEST(SolvedTest, AFlatValleyIsFollowedToItsEnd) {
  constexpr int count = 30'000;
  Model model;
  Expression before = 0.0;
  for (int j = 0; j < count; ++j) {
    const Expression x = model.add_variable({1});
    model.minimise((j > 0 ? square(x - before) : 0.0) + 1e-13 * square(x - 1000));
    before = x;
  }
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.objective, 0, 1e-10);
}

TEST(SolvedTest, AnOptimumOfZeroIsReachedInAnyUnits) {
  for (const auto& [factor, size] : {std::pair("1D-12", 1e-12), {"1", 1.0}, {"1D12", 1e12}}) {
    for (const std::string f : {"*((X1-3)**4 + (X2-X1)**2)", "*(X2 - 1)", "*EXP(-X1)"}) {
      SCOPED_TRACE(factor + f);
      const Result result = solve(PatternProblem(formula_model({{}, {2, 1}}, factor + f)));
      EXPECT_TRUE(is_solved(result.status)) << to_string(result.status);
      EXPECT_LE(result.objective, 1e-8 * size);
      EXPECT_LE(result.iterations, 80);
    }
  }
}

// The multipliers grow with the square of the number of points, so a violation of 10⁻⁹ would be worth 0.1.
TEST(SolvedTest, TinyViolationsWithHugeMultipliersCount) {
  constexpr int points = 2000;
  Model model;
  std::vector<Expression> height{0.0};
  for (int k = 1; k < points; ++k) height.push_back(model.add_variable({}));
  height.emplace_back(0.0);
  for (int k = 1; k < points; ++k) {
    model.add_constraint(2 * height[k] - height[k - 1] - height[k + 1] <= 2.0 / points / points);
    model.minimise(-height[k] / points);
  }
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.objective, -(1 - 1.0 / points / points) / 6, 1e-8);
}

TEST(SolvedTest, ASolutionMayBeFarAway) {
  const std::vector<std::pair<PatternModel, double>> cases{
      {formula_model({{}}, "1 + (X1/1D10 - 1)**2"), 1},
      {formula_model({{}}, "SQRT(1 + (X1 - 1D10)**2)"), 1},
      {formula_model({{}}, "X1**2/1D30 - X1"), -2.5e29},
      {formula_model({{1, 1}}, "X1/1D10 - LOG(X1)"), 1 - std::log(1e10)},
      {formula_model({{}, {0, -infinity, 4e12}}, "-X1", {{"X2 - X1**2", 0, infinity}}), -2e6},
      {formula_model({{1, 1}}, "-X1", {{"LOG(X1)", -infinity, 25}}), -std::exp(25.0)},
      {formula_model({{0, 0}, {0, 0}}, "-X1",
                     {{"X1 - X2", -infinity, 1}, {"(1 + 1D-6)*X2 - X1", -infinity, 0}}),
       -1e6 - 1}};
  for (const auto& [model, optimum] : cases) {
    const Result result = solve(PatternProblem(model));
    EXPECT_TRUE(is_solved(result.status)) << to_string(result.status) << " for " << optimum;
    EXPECT_NEAR(result.objective / optimum, 1, 1e-6) << optimum;
    EXPECT_LE(result.iterations, 150) << optimum;
  }
}

TEST(SolvedTest, HugeBoundsThatPointInwardsAreKept) {
  EXPECT_NEAR(solve_optimal(formula_model({{0, 3e21}}, "X1/1D21")).objective, 3, 1e-7);
  EXPECT_NEAR(solve_optimal(formula_model({{0, 1e21, 4e21}}, "-X1/1D21")).objective, -4, 1e-7);
  EXPECT_NEAR(
      solve_optimal(formula_model({{}, {}}, "(X1/1D22)**2 + (X2/1D22)**2", {{"X1 + X2", -4e22, -4e22}}))
          .objective,
      8, 1e-7);
  EXPECT_EQ(solve(PatternProblem(formula_model({{0, 0, 1e20}}, "-X1"))).status, Status::unbounded);
}

TEST(SolvedTest, WhatRoundingAloneKeepsFromTheToleranceIsAcceptable) {
  const Result result = solve(PatternProblem(formula_model({{1}}, "X1", {{"1D12*(X1**2 - 2)"}})));
  EXPECT_EQ(to_string(result.status), "acceptable");
  EXPECT_THAT(result.message, HasSubstr("up to rounding"));
  EXPECT_NEAR(result.x[0], std::sqrt(2.0), 1e-15);
}

}  // namespace
}  // namespace thalweg::testing

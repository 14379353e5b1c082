#include "algorithms/solve.hpp"

#include <thread>

#include "linear_solvers/factorization.hpp"
#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

class Solve : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Solve);

TEST_P(Solve, Hs71WithItsMultipliers) {
  const Result result = solve(backend(), PatternProblem(hs71()));
  ASSERT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.objective, 17.0140173, 1e-6);
  EXPECT_THAT(result.x, near(hs71_solution, 1e-6));
  EXPECT_THAT(result.y, near({-0.5522937, 0.1614686}, 1e-6));
  EXPECT_THAT(result.z, near({-1.0878712, 0, 0, 0}, 1e-6));
}

TEST_P(Solve, OptimalControlExample) {
  const PatternProblem problem = pendulum("200");
  const Result result = solve(backend(), problem);
  ASSERT_EQ(result.status, Status::optimal);
  EXPECT_LE(solved_test_error(problem, result), 1e-8);
}

TEST(Auto, EachLinearSolverAndBarrierRuleReachesTheOptimum) {
  for (const char* linear_solver : {"ldl", "mumps"}) {
    if (!has_factorization(linear_solver)) continue;
    for (const char* rule : {"adaptive", "monotone"}) {
      EXPECT_THAT(solve_optimal(hs71(), {.linear_solver = linear_solver, .barrier_rule = rule}).x,
                  near(hs71_solution, 1e-6));
    }
  }
}

TEST(Auto, UnconstrainedNonconvex) {
  EXPECT_THAT(solve_optimal(formula_model({{-1.2}, {1}}, "100*(X2-X1**2)**2 + (1-X1)**2")).x,
              near({1, 1}, 1e-6));
}

TEST(Auto, AnEqualityConstrainedQuadraticTakesOneStep) {
  const Result result = solve_optimal(formula_model({{5}, {7}}, "X1**2 + 2*X2**2", {{"X1 + X2", 3, 3}}));
  EXPECT_THAT(result.x, near({2, 1}, 1e-9));
  EXPECT_EQ(result.iterations, 1);
}

TEST(Auto, RangesAreActiveOnEitherSideAndFreeRowsOnNone) {
  const Result result = solve_optimal(formula_model(
      {{}, {}}, "(X1-5)**2 + (X2+5)**2", {{"X1", -1, 2}, {"X2", -1, 2}, {"X1*X2", -infinity, infinity}}));
  EXPECT_THAT(result.x, near({2, -1}, 1e-7));
  EXPECT_THAT(result.y, near({6, -8, 0}, 1e-6));
}

TEST(Auto, AFixedVariableGetsItsTrueMultiplier) {
  const Result result = solve_optimal(formula_model({{0, 1, 1}, {4, -10, 10}}, "X1*(3 + X2**2)"));
  EXPECT_NEAR(result.objective, 3, 1e-8);
  EXPECT_NEAR(result.z[0], -3, 1e-8);
}

TEST(Auto, NothingToVary) {
  EXPECT_EQ(solve_optimal(formula_model({}, "7")).objective, 7);
  EXPECT_EQ(solve_optimal(formula_model({{0, 2, 2}}, "X1", {{"X1**2", 0, 4}})).objective, 2);
  const Result result =
      solve(PatternProblem(formula_model({{0, 2, 2}}, "X1", {{"X1", 0, 3}, {"X1**2", 0, 3}})));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_THAT(result.message, HasSubstr("C2 by 1"));
}

TEST(Auto, MoreEquationsThanVariables) {
  const Result result =
      solve_optimal(formula_model({{1}, {2}}, "100*(X2-X1**2)**2 + (1-X1)**2",
                                  {{"X1+X2", 10, 10}, {"X1*X2", 20, 20}, {"X1*X2", 20, 20}}));
  EXPECT_NEAR(std::min(result.x[0], result.x[1]), 5 - std::sqrt(5.0), 1e-7);
}

TEST(Auto, ManyCopiesOfAJammingProblemTakeAboutAsManyStepsAsOne) {
  const auto iterations = [](int copies) {
    Model model;
    for (int k = 0; k < copies; ++k) {
      const Expression x = model.add_variable({-2});
      model.add_constraint(square(x) - 1 == model.add_variable({1, 0}));
      model.add_constraint(x - 0.5 == model.add_variable({1, 0}));
      model.minimise(50 * x);
    }
    const Result result = solve(model);
    EXPECT_NEAR(result.objective / copies, 50, 1e-5);
    return result.iterations;
  };
  EXPECT_LE(iterations(2500), 1.5 * iterations(1));
}

// Wächter and Biegler's example, on which every method that only shortens Newton's step fails.
TEST(Auto, PenaltyStepsGoOnWhereNewtonStepsJam) {
  const PatternModel model =
      formula_model({{-2}, {1, 0}, {1, 0}}, "X1", {{"X1**2 - X2 - 1"}, {"X1 - X3 - 0.5"}});
  EXPECT_THAT(solve_optimal(model).x, near({1, 0, 0.5}, 1e-7));
}

TEST(Auto, PenaltyStepsDoNotFollowAConcaveObjectiveAway) {
  const PatternModel model = formula_model({{-2}, {1, 0}, {1, 0}, {0.5}}, "X1 - 5000*X4**2",
                                           {{"X1**2 - X2 - 1"}, {"X1 - X3 - 0.5"}, {"X4/100", 0, 0.01}});
  double worst = 0;
  const auto watch = [&](const Progress& now) { return worst = std::max(worst, now.violation), true; };
  const Result result = solve(PatternProblem(model), {}, {.on_iteration = watch});
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_THAT(result.x, near({1, 0, 0.5, 1}, 1e-3));  // the tolerance is relative to a gradient of 1e4
  EXPECT_LT(worst, 1e10);
}

TEST(Auto, CorrectionsKeepFullStepsAlongACurvedConstraint) {
  std::string log;
  const PatternProblem maratos(formula_model({{std::cos(0.1)}, {std::sin(0.1)}}, "2*(X1**2 + X2**2 - 1) - X1",
                                             {{"X1**2 + X2**2", 1, 1}}));
  const Result result = solve(maratos, {}, {.log = [&](std::string_view line) { (log += line) += '\n'; }});
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_LE(result.iterations, 3);
  EXPECT_THAT(log, HasSubstr(" 1 c\n"));
}

// An exponential through three points, from a start where it bends the wrong way.
TEST(Auto, TheWatchdogTakesFullStepsAlongANarrowValley) {
  std::string log;
  const PatternProblem fit(formula_model({{0.1}, {0.1}, {0.1}}, "0",
                                         {{"X1 - X2*EXP(X3)", 0.03, 0.03},
                                          {"X1 - X2*EXP(2*X3)", 0.055, 0.055},
                                          {"X1 - X2*EXP(3*X3)", 0.1, 0.1}}));
  const Result result = solve(fit, {}, {.log = [&](std::string_view line) { (log += line) += '\n'; }});
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.x[2], std::log(1.8), 1e-5);
  EXPECT_THAT(log, HasSubstr(" w\n"));
}

TEST(Auto, UndefinedTrialPointsShortenTheStep) {
  EXPECT_THAT(solve_optimal(formula_model({{10}}, "X1 - LOG(X1)")).x, near({1}, 1e-7));
  // Left of zero the value is finite and lower, and the gradient is NaN.
  EXPECT_THAT(solve_optimal(formula_model({{4}}, "X1 - 2*SQRT((X1 + ABS(X1))/2)")).x, near({1}, 1e-7));
}

TEST(Auto, AnUndefinedStartIsLeftOrNamed) {
  EXPECT_THAT(solve_optimal(formula_model({{0}}, "X1 - LOG(X1)")).x, near({1}, 1e-6));
  const Result result = solve(PatternProblem(formula_model({{0}}, "X1", {{"X1"}, {"LOG(-1 - X1**2)"}})));
  EXPECT_EQ(result.status, Status::evaluation_error);
  EXPECT_THAT(result.message,
              HasSubstr("constraint C2 is undefined at the start (log(-1) in the pattern LOG("));
}

TEST(Auto, AnUndefinedOperationIsTracedThroughInnerSumsAndDerivatives) {
  PatternModel model = formula_model({{0}}, "SQRT(X1 - ABS(X1))");
  EXPECT_THAT(solve(PatternProblem(model)).message,
              HasSubstr("/ 0 in the derivative of the pattern SQRT(X1 - ABS(X1))"));
  model = formula_model({{0}}, "X1");

  const PatternModel::Sum inner = model.add_inner_sum();
  model.add_constant(inner, 3);
  const Index arcsine = model.add_outer_pattern(formula_pattern("ASIN(X1)", 1));
  model.add_term(model.add_constraint(0, 1, "ANGLE"), model.add_instance(arcsine, std::array{inner}));
  EXPECT_THAT(solve(PatternProblem(model)).message,
              HasSubstr("constraint ANGLE is undefined at the start (asin(3) in"));
}

// By symmetry, Newton's steps from (2, 2) stop at (5, 5).
TEST_P(Solve, AStationaryPointThatIsNoMinimumIsLeft) {
  const PatternProblem problem(
      formula_model({{2, 0, 100}, {2, 0, 100}}, "-X1**2 - X2**2", {{"X1 + X2", -infinity, 10}}));
  const Result result = solve(backend(), problem);
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.objective, -100, 1e-5);
}

TEST(Auto, AStationaryStartIsLeftOnlyIfItIsNoMinimum) {
  EXPECT_NEAR(solve_optimal(formula_model({{0}, {0}}, "X1**2 + (X2**2 - 1)**2")).objective, 0, 1e-10);
  EXPECT_NEAR(solve_optimal(formula_model({{1}, {0}}, "X1", {{"X1**2 + X2**2", 1, 1}})).objective, -1, 1e-7);
  EXPECT_EQ(solve_optimal(formula_model({{0}, {0}}, "X1**2 + X2**4")).iterations, 0);
  EXPECT_EQ(solve(PatternProblem(formula_model({{0}}, "-X1**2"))).status, Status::unbounded);
}

TEST(Auto, ALimitReachedAfterLeavingASolutionReturnsThatSolution) {
  const Result result = solve_optimal(formula_model({{0}}, "(X1**2 - 7)**2"), {.max_iter = 1});
  EXPECT_EQ(result.objective, 49);
  EXPECT_THAT(result.message, HasSubstr("stationary but no minimum"));
}

TEST(Auto, AHandOverShowsInTheLogAndKeepsTheAnswer) {
  std::string log;
  // The row is concave at the start, so its conflict gets second opinions.
  const PatternProblem problem(formula_model({{0.3}}, "X1", {{"(X1**2 - 1)**2 + 1"}}));
  const Result result = solve(problem, {}, {[&](std::string_view line) { log += line; }});
  EXPECT_THAT(log, HasSubstr("Starting again with"));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_NEAR(std::abs(result.x[0]), 1, 1e-4);
  EXPECT_NEAR(result.violation, 1, 1e-6);
}

TEST(Auto, AnUpperBoundOnAConstraintHasAPositiveMultiplier) {
  const Result result = solve_optimal(formula_model({{}}, "-X1", {{"X1", -infinity, 1}}));
  EXPECT_NEAR(result.objective, -1, 1e-7);
  EXPECT_NEAR(result.y[0], 1, 1e-7);
}

TEST(Auto, UnitsDoNotChangeTheSolution) {
  for (const auto& [objective, constraints] :
       {std::pair("1D8", "1"), {"1D-8", "1"}, {"1", "1D-8"}, {"1D-8", "1D4"}}) {
    EXPECT_THAT(solve_optimal(hs71(objective, constraints)).x, near(hs71_solution, 1e-5))
        << objective << ' ' << constraints;
  }
}

TEST(Auto, InfeasibleEndsAtALeastSquaresPoint) {
  const Result result = solve(PatternProblem(formula_model({{5}}, "X1", {{"X1", 1, 1}, {"X1", 3, 3}})));
  EXPECT_EQ(result.status, Status::infeasible);
  EXPECT_NEAR(result.x[0], 2, 1e-6);
}

TEST(Solve, TinySlopesThatAddUpAreNoProofOfInfeasibility) {
  Model model;
  Expression total = 0.0;
  for (int j = 0; j < 10'000; ++j) {
    const Expression x = model.add_variable({});
    total += 5e-8 * x;
    model.minimise(1e-6 * square(x));
  }
  model.add_constraint(total == 2e-4);
  // This method tests the violation for stationarity from the start.
  const Result result = solve(model, {.method = "liu-sun"});
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.x[0], 0.4, 1e-4);
}

TEST(Auto, AFalseNullPivotIsLeftToPivoting) {
  // A mass goes from rest to rest in steps of 2 µs.
  constexpr int steps = 2000;
  constexpr double dt = 2e-6, distance = steps * dt * steps * dt / 16;
  Model model;
  Expression place = 0.0, speed = 0.0;
  for (int k = 1; k <= steps; ++k) {
    const Expression u = model.add_variable({0, -1, 1});
    const Expression next_place = k < steps ? model.add_variable({}) : Expression(distance);
    const Expression next_speed = k < steps ? model.add_variable({}) : Expression(0.0);
    model.add_constraint((next_place - place) / dt == (speed + next_speed) / 2);
    model.add_constraint((next_speed - speed) / dt == sin(u));
    model.minimise(square(u) / steps);
    place = next_place;
    speed = next_speed;
  }
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.objective, 0.048238, 1e-5);
  EXPECT_LE(result.iterations, 60);  // the fixed order alone takes about 200
}

TEST(Auto, Unbounded) {
  const Result result = solve(PatternProblem(formula_model({{0}}, "X1")));
  EXPECT_EQ(result.status, Status::unbounded);
  EXPECT_LT(result.iterations, 40);
}

TEST(Auto, BadBoundsAreAnsweredBeforeIterating) {
  for (const Variable& variable : {Variable{0, 2, 1.9}, Variable{0, infinity, infinity}}) {
    const Result result = solve(PatternProblem(formula_model({{}, variable}, "X1")));
    EXPECT_EQ(result.status, Status::infeasible);
    EXPECT_THAT(result.message, HasSubstr("variable X2"));
  }
  EXPECT_EQ(error_of([] { solve(PatternProblem(formula_model({{0, not_a_number}}, "X1"))); }),
            "a bound of variable X1 is NaN");
  EXPECT_EQ(error_of([] { solve(PatternProblem(formula_model({{not_a_number}}, "X1"))); }),
            "the start of variable X1 is nan");
}

// The first step trades violation for objective, so the last point is not the best.
TEST(Auto, ALimitReturnsTheBestPointSeen) {
  const PatternProblem problem(formula_model({{0.6}, {0.9}}, "-X1", {{"X1**2 + X2**2", 1, 1}}));
  Values violations;
  const auto watch = [&](const Progress& progress) {
    violations.push_back(progress.violation);
    return true;
  };
  const Result result = solve(problem, {.max_iter = 1}, {.on_iteration = watch});
  EXPECT_EQ(result.status, Status::iteration_limit);
  EXPECT_EQ(result.iterations, 1);
  ASSERT_EQ(violations.size(), 2);
  ASSERT_GT(violations[1], violations[0]);
  EXPECT_EQ(result.violation, violations[0]);
  EXPECT_THAT(result.x, near({0.6, 0.9}, 0));
}

TEST(Auto, TheTimeLimitAndTheCallerCanEndASolve) {
  const PatternProblem problem = pendulum("50");
  EXPECT_EQ(solve(problem, {.time_limit = 0}).status, Status::time_limit);
  EXPECT_EQ(
      solve(problem, {}, {.on_iteration = [](const Progress& progress) { return progress.iteration < 2; }})
          .status,
      Status::interrupted);
}

TEST(Auto, OneConcaveVariableDoesNotHoldTheOthersBack) {
  constexpr Index count = 2000;
  Model model;
  for (Index j = 0; j < count; ++j) model.minimise(square(model.add_variable({0}) - 1));
  const Expression z = model.add_variable({0.01});
  model.minimise(square(square(z)) - 20 * square(z));
  const Result result = Solver({.max_iter = 2, .scaling = "none"}).solve(model);
  EXPECT_GT(result.x[0], 0.8);  // the shift of 40 that z needs would leave it near 0.5
}

// Heights on a grid, from the difference along every edge. Half of the equations follow from the others.
TEST(Auto, ThousandsOfRedundantEquationsAreMetInFull) {
  constexpr Index side = 40;
  Model model;
  const Variables x = model.add_variables(side * side, [](Index) { return VariableSpec{3, 0}; });
  const auto height = [](Index j) { return 1 + std::sin(j); };
  double lowest = infinity, sum = 0;
  for (Index j = 0; j < side * side; ++j) {
    model.minimise(x[j]);
    lowest = std::min(lowest, height(j));
    sum += height(j);
    if (j % side > 0) model.add_constraint(x[j] - x[j - 1] == height(j) - height(j - 1));
    if (j >= side) model.add_constraint(x[j] - x[j - side] == height(j) - height(j - side));
  }
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.objective, sum - side * side * lowest, 1e-5);
  EXPECT_LE(result.iterations, 12);
}

TEST(Auto, ConcurrentSolvesGiveTheSameBits) {
  const PatternProblem problem = pendulum("100");
  const Options options{.threads = 1, .linear_solver = has_factorization("mumps") ? "mumps" : "ldl"};
  Result other;
  std::thread thread([&] { other = solve(problem, options); });
  const Result own = solve(problem, options);
  thread.join();
  EXPECT_EQ(own.status, Status::optimal);
  EXPECT_TRUE(own.x == other.x && own.y == other.y);
}

TEST(Auto, ThreadsChangeNoBit) {
  const PatternProblem problem = pendulum("8000");
  EXPECT_TRUE(solve(problem, {.max_iter = 5, .threads = 1}).x ==
              solve(problem, {.max_iter = 5, .threads = 2}).x);
}

TEST(Auto, ReplacedPivotsDoNotPassForNegativeCurvature) {
  // Only the last temperatures of this heated rod have a cost, so nearly every pivot starts as zero.
  constexpr int cells = 50, steps = 100;
  Model model;
  std::vector<Expression> before(cells + 1, 0.0);
  for (int step = 0; step < steps; ++step) {
    std::vector<Expression> now{model.add_variable({0.5, 0, 1})};
    for (int i = 0; i < cells; ++i) now.push_back(model.add_variable({0.5}));
    for (int i = 1; i <= cells; ++i) {
      const Expression flux = now[i - 1] - 2 * now[i] + now[std::min(i + 1, cells)];
      model.add_constraint(now[i] - before[i] == (cells * cells * flux - pow(now[i], 4)) / steps);
    }
    model.minimise(5e-4 * square(now[0]) / steps);
    before = now;
  }
  for (int i = 1; i <= cells; ++i) model.minimise(square(before[i] - 0.5) / (2 * cells));
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_LE(result.iterations, 25);
}

TEST(Solve, MumpsRepeatsItselfOnALargeMatrix) {
  if (!has_factorization("mumps")) GTEST_SKIP() << "this build has no MUMPS";
  const PatternProblem problem = pendulum("2500");
  const Options options{.max_iter = 2, .linear_solver = "mumps"};
  EXPECT_TRUE(solve(problem, options).x == solve(problem, options).x);
}

}  // namespace
}  // namespace thalweg::testing

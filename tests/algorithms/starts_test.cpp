// The starts that modelling tools and process simulators bring.

#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

TEST(Start, OutsideSeveralDomainsAtOnce) {
  const Result result =
      solve_optimal(formula_model({{}, {}, {9}, {}, {}},
                                  "X1 - LOG(X1 - 500) - X2 - LOG(-X2 - 7) - SQRT(1 - X3**2) + (X4 - X5 - "
                                  "45)**2 + X5**2 + (ASIN(X5 - X1 + 501))**2",
                                  {{"SQRT(X4 - X5 - 40)", 1, infinity}}));
  EXPECT_THAT(result.x, near({501, -8, 0, 45, 0}, 1e-5));
}

TEST(Start, OutsideTheDomainOfAFunctionOfALongSum) {
  Model model;
  Expression total = 0.0;
  for (int j = 0; j < 200; ++j) {
    const Expression x = model.add_variable({});
    total += (j % 2 == 0 ? 1 : -1) * x;
    model.minimise(square(x) / 2);
  }
  model.minimise(-log(total - 199));
  const Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal");
  EXPECT_NEAR(result.objective, 100, 1e-6);
}

TEST(Start, WhereAnExponentialOverflows) {
  EXPECT_NEAR(solve_optimal(formula_model({{2000}}, "EXP(X1) - X1")).objective, 1, 1e-8);
}

TEST(Start, PointsThatTheBoundsMakeCoincideAreParted) {
  const Result result = solve_optimal(formula_model({{5, 0, 1}, {6, 0, 1}}, "1/(X1 - X2)**2"));
  EXPECT_NEAR(result.objective, 1, 1e-7);
}

TEST(Start, ComplementarityLeavesTheSymmetricPath) {
  for (const auto& [start, pairs] : {std::pair(0.0, 1), {1.0, 1}, {0.0, 20}}) {
    SCOPED_TRACE(pairs + start / 10);
    Model model;
    for (int k = 0; k < pairs; ++k) {
      const Expression x = model.add_variable({start, 0}), y = model.add_variable({start, 0});
      model.add_constraint(x * y == 0);
      model.minimise(square(x - 2) + square(y - 2));
    }
    const Result result = solve(model);
    EXPECT_TRUE(is_solved(result.status)) << to_string(result.status);
    EXPECT_NEAR(result.objective / pairs, 4, 1e-6);
  }
}

TEST(SquareSystem, AStartThatIsARootStaysPutEvenOnItsBounds) {
  const Result result = solve_optimal(formula_model({{1e-9, 0, 1}, {1 - 1e-9, 0, 1}}, "0",
                                                    {{"X1 + X2", 1, 1}, {"X1*(1 + X2**2)", 2e-9, 2e-9}}));
  EXPECT_EQ(result.iterations, 0);
}

// A barrier would draw the iterate to the middle of the bounds, and to another root.
TEST(SquareSystem, EndsAtTheRootThatNewtonsMethodReaches) {
  const Result result =
      solve_optimal(formula_model({{0.0012, 0, 1000}, {1, 0, 1000}}, "0",
                                  {{"(X1 - 1D-3)*(X1 - 5D-3)*(X1 - 400)"}, {"X2 - X1*X1", 2, 2}}));
  EXPECT_NEAR(result.x[0], 1e-3, 1e-9);
  EXPECT_LE(result.iterations, 5);
}

// The flash of two components, from large opposite flows and traces of each. Its equations also tend to hold
// as the flows grow apart and the fractions vanish.
TEST(SquareSystem, ComesBackFromTheWayToARootAtInfinity) {
  const Result result = solve_optimal(
      formula_model({{-1000}, {1010}, {3e-3, 0, 1}, {2e-3, 0, 1}, {4e-3, 0, 1}, {1e-3, 0, 1}}, "0",
                    {{"X1*X3 + X2*X5", 5, 5},
                     {"X1*X4 + X2*X6", 5, 5},
                     {"X1 + X2", 10, 10},
                     {"X3 + X4 - X5 - X6"},
                     {"1D5*X3 - 2D5*X5"},
                     {"1D5*X4 - 5D4*X6"}}));
  EXPECT_THAT(result.x, near({5, 5, 2.0 / 3, 1.0 / 3, 1.0 / 3, 2.0 / 3}, 1e-6));
}

TEST(SquareSystem, AnObjectiveThatIsOnlyFlatAtTheStartGetsItsMultipliers) {
  const Result result = solve_optimal(formula_model({{0}}, "X1**2", {{"EXP(X1)", 2, 2}}));
  EXPECT_THAT(result.y, near({-std::log(2.0)}, 1e-7));
}

}  // namespace
}  // namespace thalweg::testing

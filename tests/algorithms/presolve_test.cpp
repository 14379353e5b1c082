#include "algorithms/form/presolve.hpp"

#include "kernels/backend/backends.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;

/// C1 fixes X1, which makes C2 a bound on X2 and C3 empty. C5 is a multiple of C4, and tighter.
PatternModel reducible(const std::string& objective = "X1**2 + (X2-9)**2 + (X3-5)**2 + (X4-5)**2") {
  return formula_model({{}, {}, {}, {}, {2, 2, 2}}, objective,
                       {{"2*X1", 6, 6},
                        {"X1 - 2*X2 + X5", -3, infinity},
                        {"X1 + X5", -infinity, 7},
                        {"10*X3 + 10*X4", -infinity, 90},
                        {"1 - X3 - X4", -5, infinity},
                        {"SIN(X5)", 0, 1}});
}

TEST(Presolve, RemovesEmptySingletonAndDuplicateRows) {
  const PatternProblem model(reducible());
  const Presolve presolve(model, *make_cpu_backend(1));
  const ProblemData& data = presolve.problem().data();
  EXPECT_THAT(data.x_lower, ElementsAre(3, -infinity, -infinity, -infinity, 2));
  EXPECT_THAT(data.x_upper, ElementsAre(3, 4, infinity, infinity, 2));
  EXPECT_THAT(data.c_upper, ElementsAre(60));
  EXPECT_EQ(presolve.constraint_behind_row(0, false), 3);
  EXPECT_EQ(presolve.constraint_behind_row(0, true), 4);
}

class Postsolve : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Postsolve);

TEST_P(Postsolve, GivesEachRowItsValueAndMultiplier) {
  for (const char* presolve : {"on", "off"}) {
    SCOPED_TRACE(presolve);
    const PatternProblem problem(reducible());
    const Result result = solve(backend(), problem, {.presolve = presolve});
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_THAT(result.x, near({3, 4, 3, 3, 2}, 1e-6));
    EXPECT_THAT(result.c, near({6, -3, 5, 60, -5, std::sin(2.0)}, 1e-6));
    EXPECT_THAT(result.y, near({-0.5, -5, 0, 0, -4, 0}, 1e-6));
    EXPECT_THAT(result.z, near({0, 0, 0, 0, 5}, 1e-6));
    EXPECT_LE(solved_test_error(problem, result), 1e-8);
  }
}

TEST(Presolve, KeepsTheSignsOfAMaximisation) {
  PatternModel model = reducible("-X1**2 - (X2-9)**2 - (X3-5)**2 - (X4-5)**2");
  model.data().maximise = true;
  const Result result = solve(PatternProblem(model));
  EXPECT_THAT(result.y, near({0.5, 5, 0, 0, 4, 0}, 1e-6));
  EXPECT_THAT(result.z, near({0, 0, 0, 0, -5}, 1e-6));
}

TEST(Presolve, AWarmStartAndTheIteratesAreInTheModelsTerms) {
  const PatternProblem problem(reducible());
  const Result first = solve(problem);
  WarmStart seen;
  const auto watch = [&](const Progress& now) { return seen = now.point(), true; };
  const Result second = Engine().resume(problem, {first.x, first.y, first.z}, {.on_iteration = watch});
  EXPECT_EQ(second.status, Status::optimal);
  EXPECT_EQ(second.iterations, 0);
  EXPECT_THAT(seen.y, near(first.y, 1e-9));
}

TEST(Presolve, OppositeInequalitiesBecomeAnEquation) {
  const PatternProblem model(
      formula_model({{}, {}}, "X1**2 + X2**2", {{"X1 + X2", 2, infinity}, {"3*X1 + 3*X2", -infinity, 6}}));
  const Presolve presolve(model, *make_cpu_backend(1));
  EXPECT_THAT(presolve.problem().data().c_lower, ElementsAre(6));
  EXPECT_THAT(presolve.problem().data().c_upper, ElementsAre(6));
  EXPECT_THAT(solve(model).y, near({-2, 0}, 1e-9));
}

TEST(Presolve, LeavesRowsThatOnlyLookAlikeOrThatConflict) {
  const PatternProblem model(formula_model(
      {{}, {}, {0, 0, 1}}, "X1",
      {{"X1 + X2", 0, 1}, {"X1 + (1 + 1D-12)*X2", 0, 1}, {"X1 + X2", 2, 3}, {"X1**2", 0, 1}, {"X3", 2, 3}}));
  EXPECT_EQ(Presolve(model, *make_cpu_backend(1)).removed(), 0);
}

TEST(Presolve, FixesNoVariableWhereItsDerivativeIsIndeterminate) {
  const PatternProblem model(formula_model({{1}, {}}, "X1**2*ABS(X1)**0.5D0 + X1 + X2**2", {{"X1"}}));
  EXPECT_EQ(Presolve(model, *make_cpu_backend(1)).removed(), 0);
}

TEST(FixedVariables, NeedNoDerivatives) {
  const PatternModel model = formula_model({{0, 0, 0}, {}, {}}, "SQRT(X1) + (X2-3)**2 + X3**2",
                                           {{"X1**1.5D0 + SQRT(X1) + X2 - X3", -infinity, 1}});
  for (const std::string& method : all_methods) {
    const Result result = solve(PatternProblem(model), {.method = method});
    EXPECT_EQ(to_string(result.status), "optimal") << method;
    EXPECT_NEAR(result.objective, 2, 1e-7) << method;
  }
}

}  // namespace
}  // namespace thalweg::testing

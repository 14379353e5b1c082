#include "problems/read_model.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

class Resume : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Resume);

TEST_P(Resume, FromASolutionNeedsNoAnalysisAndHardlyAStep) {
  for (const PatternProblem& problem :
       {PatternProblem(hs71()), PatternProblem(hs71("1D6", "1D4")), pendulum("50")}) {
    Engine solver(backend());
    const Result first = solver.solve(problem);
    const Result second = solver.resume(problem, {first.x, first.y});
    EXPECT_EQ(first.counts.analyses, 1);
    EXPECT_EQ(second.status, Status::optimal);
    EXPECT_EQ(second.counts.analyses, 0);
    EXPECT_LE(second.iterations, 3);
  }
}

TEST(Engine, ResumesAfterAChangeOfBoundsInFewerIterationsWithEveryMethod) {
  for (const std::string& method : all_methods) {
    SCOPED_TRACE(method);
    PatternModel model = hs71();
    Engine solver({.method = method});
    const Result first = solver.solve(PatternProblem(model));
    model.data().x_lower[0] = 1.001;
    model.data().c_lower[0] = 0.002;
    const Result warm = solver.resume(PatternProblem(model), {first.x, first.y});
    const Result cold = solve_optimal(model, {.method = method});
    EXPECT_EQ(warm.status, Status::optimal);
    EXPECT_THAT(warm.x, near(cold.x, 1e-6));
    EXPECT_EQ(warm.counts.analyses, 0);
    EXPECT_LT(warm.iterations, cold.iterations);
  }
}

TEST(Engine, KeepsItsAnalysisForNewParametersButNotForANewStructure) {
  PatternModel model = formula_model({{1}, {1}}, "X2**2", {{"X1 - X2", -infinity, 0}});
  const auto instance = model.add_instance(model.add_pattern(formula_pattern("COSH(X1 - P1)", 1, 1)),
                                           std::array{0}, std::array{-1.0});
  model.add_term(PatternModel::objective, instance);
  Engine solver;
  EXPECT_THAT(solver.solve(PatternProblem(model)).x, near({-1, 0}, 1e-6));

  model.set_parameter({instance, 0}, -4);
  const Result moved = solver.solve(PatternProblem(model));
  EXPECT_THAT(moved.x, near({-4, 0}, 1e-6));
  EXPECT_EQ(moved.counts.analyses, 0);

  const Result other = solver.solve(PatternProblem(hs71()));
  EXPECT_THAT(other.x, near(hs71_solution, 1e-6));
  EXPECT_EQ(other.counts.analyses, 1);
}

TEST(Engine, RefusesAWarmStartThatDoesNotFit) {
  const PatternProblem problem(hs71());
  Engine solver;
  EXPECT_THAT(error_of([&] { solver.resume(problem, {{1, 2}, {0, 0}}); }), HasSubstr("has 2 variables"));
  EXPECT_THAT(error_of([&] { solver.resume(problem, {{1, 2, not_a_number, 4}, {0, 0}}); }),
              HasSubstr("variable X3"));
  EXPECT_THAT(error_of([&] { solver.resume(problem, {{1, 2, 3, 4}, {0, infinity}}); }),
              HasSubstr("constraint C2"));
}

TEST(Engine, FallsBackOnTheModelsStartWhereAWarmStartIsUndefined) {
  const Result result = Engine().resume(PatternProblem(formula_model({{3}}, "X1 - LOG(X1)")), {{-2}, {}});
  EXPECT_THAT(result.x, near({1}, 1e-6));
}

}  // namespace
}  // namespace thalweg::testing

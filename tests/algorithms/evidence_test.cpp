// `infeasible` and `unbounded` come quickly, and with evidence that can be checked from the model alone.

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;

/// The least of yᵀc over the bounds on x, less its most over the bounds on c, with c linearized at the
/// result's x. For a convex yᵀc, a positive margin proves that no point is feasible.
double margin_of_proof(const Problem& problem, const Result& result) {
  const ProblemData& data = problem.data();
  const auto& [y, z] = result.conflict;
  const PointEvaluation at = evaluate_at(*make_cpu_backend(1), problem, result.x, y, Values(z.size()));
  double margin = 0;
  for (Index i = 0; i < data.constraints(); ++i) {
    if (std::abs(y[i]) > 1e-6)
      margin += y[i] * (at.constraints[i] - (y[i] > 0 ? data.c_upper[i] : data.c_lower[i]));
  }
  for (Index j = 0; j < data.variables(); ++j) {
    EXPECT_NEAR(at.jacobian_transpose_y[j] + z[j], 0, 1e-9);
    if (std::abs(z[j]) > 1e-4)
      margin += z[j] * (result.x[j] - (z[j] > 0 ? data.x_upper[j] : data.x_lower[j]));
  }
  return margin;
}

class Evidence : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Evidence);

TEST_P(Evidence, AConflictNamesItsConstraintsAndBoundsAndNoOthers) {
  const PatternProblem problem(
      formula_model({{}, {0, -infinity, 1}, {0, -5, 5}, {}}, "(X3-1)**2 + X4**2 + X1",
                    {{"X3 + X4", 1, 1}, {"X1**2 + X2**2", -infinity, 4}, {"X1 + 3*X2", 6, infinity}}));
  const Result result = solve(backend(), problem);
  ASSERT_EQ(to_string(result.status), "infeasible");
  EXPECT_LE(result.iterations, 50);
  EXPECT_THAT(result.message, AllOf(HasSubstr("C2 by"), HasSubstr("C3 by"), HasSubstr("X2 <= 1"),
                                    Not(HasSubstr("C1")), Not(HasSubstr("X3"))));
  EXPECT_GT(margin_of_proof(problem, result), 0.1);
}

TEST(Infeasible, ARowThatBecameABoundIsNamedAsTheRow) {
  const PatternProblem problem(
      formula_model({{}, {0, 0}}, "X1", {{"2*X1", 6, infinity}, {"X1 + X2", -infinity, 1}}));
  const Result result = solve(problem);
  ASSERT_EQ(to_string(result.status), "infeasible");
  EXPECT_THAT(result.message, AllOf(HasSubstr("C2 by 2"), HasSubstr("C1"), HasSubstr("X2 >= 0")));
  EXPECT_THAT(result.conflict.y, near({-0.5, 1}, 1e-6));
  EXPECT_NEAR(margin_of_proof(problem, result), 2, 1e-5);
}

TEST(Infeasible, ASaddleOrAMaximumOfTheViolationIsNoProof) {
  const std::vector<std::pair<PatternModel, double>> cases{
      {formula_model({{}, {}}, "X1**2 + 9*X2**2", {{"X1*X2", 2, infinity}}), 12},
      {formula_model({{}, {}}, "X1**2 + X2**2", {{"X1*X2", -2, -2}}), 4},
      {formula_model({{}, {}}, "X1**2 + 2*X2**2", {{"X1**2 + X2**2", 1, 1}}), 1},
      {formula_model({{}, {}, {}}, "X1**2 + X2**2 + X3**2", {{"X1*X2*X3", 8, infinity}}), 12},
      {formula_model({{}}, "X1**2", {{"X1**3", -infinity, -8}}), 4}};
  for (const auto& [model, optimum] : cases) {
    SCOPED_TRACE(optimum);
    EXPECT_NEAR(solve_optimal(model).objective, optimum, 1e-6);
    for (const std::string& method : all_methods)
      EXPECT_NE(to_string(solve(PatternProblem(model), {.method = method}).status), "infeasible") << method;
  }
}

TEST(Infeasible, ARayDoesNotMakeAnInfeasibleProblemUnbounded) {
  const Result result = solve(PatternProblem(formula_model(
      {{}, {}, {}}, "-X1 - X2", {{"X1 - X2 + X3**2", -infinity, 0}, {"X1 - X2", 1, infinity}})));
  EXPECT_THAT(to_string(result.status), ::testing::AnyOf("infeasible", "stalled"));
}

TEST_P(Evidence, ARayLeadsFromAFeasiblePointToEverLowerOnes) {
  const std::vector<PatternModel> models{
      formula_model({{0, 0}, {0, 0}, {0, -1, 1}}, "X3 - 3*X1 + X2", {{"X1 - X2 + X3", -infinity, 4}}),
      formula_model({{0, 0}, {0, 0}, {0, -1, 1}}, "X3 - X1", {{"2*X1 - 3*X2 + X3", 1, 1}}),
      formula_model({{3, 1}, {}}, "(X2-2)**2 - LOG(X1)"),
      formula_model({{3, 1}, {}}, "X2**2 - SQRT(X1)"),
      formula_model({{1}, {1}}, "X1*X2", {{"EXP(X1) + X1", 9, 9}}),
      formula_model({{}, {}}, "1D6*(X1-1)**2 + 1D-9*X2")};
  for (const PatternModel& model : models) {
    SCOPED_TRACE(&model - models.data());
    const PatternProblem problem(model);
    const ProblemData& data = problem.data();
    const Result result = solve(backend(), problem);
    ASSERT_EQ(to_string(result.status), "unbounded");
    EXPECT_LE(result.iterations, 40);
    EXPECT_LE(result.violation, 1e-3);

    constexpr double distance = 1e30;
    Values far = result.x;
    for (Index j = 0; j < data.variables(); ++j) {
      far[j] += distance * result.ray[j];
      EXPECT_TRUE(far[j] >= data.x_lower[j] && far[j] <= data.x_upper[j]);
    }
    const PointEvaluation at = evaluate_at(*make_cpu_backend(1), problem, far, result.y, far);
    EXPECT_LT(at.objective, result.objective - 30);
    for (Index i = 0; i < data.constraints(); ++i)
      EXPECT_NEAR(at.constraints[i], std::clamp(at.constraints[i], data.c_lower[i], data.c_upper[i]),
                  1e-12 * distance);
  }
}

TEST(Unbounded, EveryMethodNamesTheVariablesThatRunAway) {
  const PatternProblem problem(formula_model({{}, {0, 0}}, "(X1-1)**2 - X2"));
  for (const std::string& method : all_methods) {
    const Result result = solve(problem, {.method = method});
    EXPECT_EQ(to_string(result.status), "unbounded") << method;
    EXPECT_THAT(result.message, AllOf(HasSubstr("X2 rises"), Not(HasSubstr("X1")))) << method;
    EXPECT_EQ(result.ray, (Values{0, 1})) << method;
  }
}

// The iterate itself has to get far, and rounding decides whether it does before the iterations run out.
TEST(Unbounded, AlongACurvedBoundary) {
  int found = 0;
  for (const double start : {0.0, 0.3, -1.0, 2.0, 5.0, 7.0, 11.0, 40.0, 100.0}) {
    const Result result =
        solve(PatternProblem(formula_model({{start}, {}}, "-X1", {{"X2 - X1**2", 0, infinity}})));
    EXPECT_THAT(to_string(result.status), ::testing::AnyOf("unbounded", "iteration_limit", "stalled"))
        << start;
    found += result.status == Status::unbounded && result.objective < -1e20 ? 1 : 0;
  }
  EXPECT_GE(found, 5);
}

TEST(Unbounded, AFallThatLevelsOffIsNotUnbounded) {
  for (const char* f : {"1/X1", "1/SQRT(X1)", "-ATAN(X1)", "X1**(-0.05D0)"})
    EXPECT_NE(to_string(solve(PatternProblem(formula_model({{2, 1}}, f))).status), "unbounded") << f;
}

}  // namespace
}  // namespace thalweg::testing

// The five published methods, each held to its paper's own examples.

#include <algorithm>
#include <sstream>

#include "algorithms/methods/published/liu_sun/auxiliary_step.hpp"
#include "bench/paper_examples.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::AnyOf;
using ::testing::HasSubstr;

const std::vector<std::string> published{"liu-sun", "akrotirianakis-rustem", "griva", "yamashita",
                                         "chen-goldfarb"};

/// Wächter and Biegler's example, on which line-search methods that satisfy the linearized constraints jam.
PatternModel jamming_example(const Values& start, double offset) {
  return formula_model({{start[0]}, {start[1], 0, infinity}, {start[2], 0, infinity}}, "X1",
                       {{"X1**2 - X2", 1, 1}, {"X1 - X3", offset, offset}});
}

/// Powell's example of the Maratos effect: from any point of the circle, Newton's step raises both f and the
/// violation.
PatternModel maratos_example(double angle) {
  return formula_model({{std::cos(angle)}, {std::sin(angle)}}, "2*(X1**2 + X2**2 - 1) - X1",
                       {{"X1**2 + X2**2", 1, 1}});
}

PatternModel hs42() {
  const Variable positive{1, 0, infinity};
  return formula_model({positive, positive, positive, positive},
                       "(X1-1)**2 + (X2-2)**2 + (X3-3)**2 + (X4-4)**2",
                       {{"X1", 2, 2}, {"X3**2 + X4**2", 2, 2}});
}

/// What a solve shows of each iteration.
struct Trace {
  Trace(const PatternModel& model, const Options& options) {
    const auto read_line = [&](std::string_view line) {
      std::istringstream in{std::string(line)};
      int iteration = 0;
      std::array<std::string, 8> fields;
      if (!(in >> iteration) || iteration == 0) return;
      for (std::string& field : fields) in >> field;
      step_lengths.push_back(std::stod(fields[5]));
      std::string marks;
      in >> marks;
      letters += marks;
    };
    const auto note_error = [&](const Progress& now) {
      errors.push_back(std::max(now.violation, now.stationarity));
      return true;
    };
    result = solve_optimal(model, options, {read_line, note_error});
  }

  /// The errors of successive iterates whose first lies in this range.
  std::vector<std::pair<double, double>> steps_from(double smallest, double largest) const {
    std::vector<std::pair<double, double>> steps;
    for (std::size_t k = 1; k < errors.size(); ++k) {
      if (errors[k - 1] >= smallest && errors[k - 1] <= largest) steps.emplace_back(errors[k - 1], errors[k]);
    }
    EXPECT_FALSE(steps.empty());
    return steps;
  }

  Result result;
  Values errors, step_lengths;
  std::string letters;
};

class Methods : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Methods);

TEST_P(Methods, EachTakesEqualitiesInequalitiesAndBounds) {
  const PatternProblem problem(hs71());
  for (const std::string& method : published) {
    const Result result = solve(backend(), problem, {.method = method});
    EXPECT_EQ(result.status, Status::optimal) << method;
    EXPECT_THAT(result.x, near(hs71_solution, 1e-6)) << method;
    EXPECT_LE(solved_test_error(problem, result), 1e-8) << method;
  }
}

TEST_P(Methods, EachSolvesASparseControlProblem) {
  const PatternProblem problem = pendulum("50");
  for (const std::string& method : published) {
    const Result result = solve(backend(), problem, {.method = method});
    EXPECT_EQ(result.status, Status::optimal) << method;
    EXPECT_LE(solved_test_error(problem, result), 1e-8) << method;
  }
}

TEST_P(Methods, ApproximateHessiansReachTheSameOptimum) {
  for (const char* hessian : {"bfgs", "lbfgs"}) {
    const Result result = solve(backend(), PatternProblem(hs71()), {.hessian = hessian});
    EXPECT_EQ(result.status, Status::optimal) << hessian;
    EXPECT_THAT(result.x, near(hs71_solution, 1e-6)) << hessian;
  }
}

TEST(EveryMethod, TakesRangesFreeAndFixedVariables) {
  const PatternModel model =
      formula_model({{}, {}, {3, 3, 3}}, "(X1-5)**2 + (X2+5)**2 + X3", {{"X1", -1, 2}, {"X2*X3", -3, 6}});
  for (const std::string& method : published) {
    SCOPED_TRACE(method);
    EXPECT_THAT(solve_optimal(model, {.method = method}).x, near({2, -1, 3}, 1e-6));
  }
}

TEST(EveryMethod, WorksWithAnApproximateHessian) {
  for (const std::string& method : published) {
    SCOPED_TRACE(method);
    EXPECT_THAT(solve_optimal(hs71(), {.method = method, .hessian = "bfgs"}).x, near(hs71_solution, 1e-6));
  }
}

TEST(QuasiNewton, OnlyTheLimitedFormTakesLargeProblems) {
  const PatternProblem problem = pendulum("1500");
  EXPECT_THAT(error_of([&] { solve(problem, {.hessian = "bfgs"}); }), HasSubstr("use lbfgs"));
  const Result result = solve(problem, {.tol = 1e-6, .hessian = "lbfgs"});
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_LE(solved_test_error(problem, result), 1e-6);
}

// The first step can land near the origin, where the constraint has no gradient. The pairs learnt there
// cancel.
TEST(QuasiNewton, RecoversFromAnApproximationThatRoundingMadeIndefinite) {
  for (int k = 0; k < 40; ++k) {
    const PatternModel can = formula_model({{1 + 1e-3 * k, 0, infinity}, {1, 0, infinity}},
                                           "6.25*X1*(X1 + X2)", {{"3.125*X1**2*X2", 1, 1}});
    const Result result = solve(PatternProblem(can), {.hessian = "lbfgs"});
    ASSERT_EQ(result.status, Status::optimal) << "start " << k;
    EXPECT_NEAR(result.x[1], 2 * result.x[0], 1e-6) << "start " << k;
  }
}

TEST(LiuSun, SolvesTheJammingExample) {
  EXPECT_THAT(solve_optimal(jamming_example({-4, 1, 1}, 2), {.method = "liu-sun"}).x, near({2, 3, 0}, 1e-6));
}

TEST(LiuSun, EndsTp2AtTheStationaryPointOfTheViolation) {
  const PatternProblem tp2(formula_model({{4}}, "X1", {{"X1**2 + 1", -infinity, 0}, {"X1", -infinity, 0}}));
  const Result result = solve(tp2, {.method = "liu-sun"});
  EXPECT_EQ(to_string(result.status), "infeasible");
  EXPECT_NEAR(result.x[0], 0, 1e-3);
}

TEST(LiuSun, EndsHs13AtItsSingularPoint) {
  const PatternProblem hs13(
      formula_model({{-2}, {-2}}, "(X1-2)**2 + X2**2",
                    {{"(1-X1)**3 - X2", 0, infinity}, {"X1", 0, infinity}, {"X2", 0, infinity}}));
  for (const char* hessian : {"exact", "bfgs"}) {
    const Result result = solve(hs13, {.method = "liu-sun", .hessian = hessian});
    EXPECT_EQ(to_string(result.status), "singular") << hessian;
    EXPECT_THAT(result.x, near({1, 0}, 2e-3)) << hessian;
  }
}

Values first_variable(const std::vector<bench::TraceRow>& rows) {
  Values values;
  for (const bench::TraceRow& row : rows) values.push_back(row.v[0]);
  return values;
}

TEST(LiuSun, FollowsTable1PastTheJam) {
  const auto rows = bench::trace_liu_sun(bench::JammingTable::robust);
  // From the second dog-leg step on, the paper's iterates are only near ours.
  const Values x = first_variable(rows);
  ASSERT_EQ(x.size(), 11);
  EXPECT_THAT(Values(x.begin(), x.begin() + 5), near({-4, -3.6590, -2.2786, -1.3633, -1.0500}, 1e-4));
  EXPECT_NEAR(x[9], 2.0008, 2e-3);
  EXPECT_EQ(rows[2].kind, StepKind::dog_leg);
  EXPECT_EQ(rows.back().penalty, 8);
}

TEST(LiuSun, TheOrdinaryStepJamsAsInTables2And3) {
  using enum bench::JammingTable;
  Values with_reset = first_variable(bench::trace_liu_sun(ordinary_with_reset));
  with_reset.resize(8);  // the last two rows are at the mercy of rounding
  EXPECT_THAT(with_reset, near({-4, -3.6590, -1.9746, -1.2442, -1.0251, -1.0004, -1, -1}, 1e-4));
  EXPECT_THAT(first_variable(bench::trace_liu_sun(ordinary)),
              near({-4, -3.6590, -3.4809, -3.4789, -3.4788, -3.4787, -3.4787}, 1e-4));
}

// With Q = I, A = diag(1, ε) and g = (1, 1), Newton's step (−1, −1/ε) is long, and C = (−1, −ε).
TEST(LiuSun, TheAuxiliaryStepAvoidsALongNewtonStep) {
  const auto problem_for = [](double epsilon) {
    return AuxiliaryProblem{1, std::sqrt(2.0), 1 + 1 / (epsilon * epsilon), 0.98};
  };
  EXPECT_TRUE(problem_for(1).accepts_newton());

  const double epsilon = 1e-3;
  const AuxiliaryProblem problem = problem_for(epsilon);
  const AuxiliaryProblem::Cauchy cauchy{1 + epsilon * epsilon, 1 + std::pow(epsilon, 4)};
  EXPECT_FALSE(problem.accepts_newton());
  const AuxiliaryProblem::Step step = problem.solve(cauchy);
  const double d1 = -step.newton - step.cauchy, d2 = -step.newton / epsilon - step.cauchy * epsilon;
  const double q = (d1 * d1 + d2 * d2) / 2 + std::hypot(1 + d1, 1 + epsilon * d2);
  EXPECT_NEAR(problem.value(step, cauchy), q, 1e-9);
  EXPECT_LT(q, 0.98 * std::sqrt(2.0));
  EXPECT_GT(step.cauchy, 0.1);
}

TEST(AkrotirianakisRustem, Example34EndsAtAMinimumFromEveryStart) {
  const std::string f =
      "(X1-1)*(X1-2)*(X1-3) + (X1-2)*(X1-3)*(X2-1) - (X1-3)*(X2-1)*(X2-2) - (X2-1)*(X2-2)*(X2-3)";
  for (int first = -4; first <= 4; ++first) {
    for (int second = -4; second <= 4; ++second) {
      const Result result = solve_optimal(formula_model({{1.0 * first, -5, 5}, {1.0 * second, -5, 5}}, f),
                                          {.method = "akrotirianakis-rustem"});
      EXPECT_THAT(result.x, AnyOf(near({-5, -0.698}, 1e-3), near({3.395, 5}, 1e-3), near({2.5, 1.5}, 1e-3)))
          << first << ", " << second;
    }
  }
}

TEST(AkrotirianakisRustem, SwitchesToTheSecondMeritFunctionOnceNearlyFeasible) {
  EXPECT_THAT(Trace(hs42(), {.method = "akrotirianakis-rustem"}).letters, HasSubstr("e"));
  const PatternModel unconstrained = formula_model({{-1.2}, {1}}, "100*(X2-X1**2)**2 + (1-X1)**2");
  EXPECT_EQ(Trace(unconstrained, {.method = "akrotirianakis-rustem"}).letters, "");
}

TEST(Griva, TheFinalRateIsQuadratic) {
  const Trace trace(hs71(), {.tol = 1e-13, .method = "griva"});
  for (const auto& [before, after] : trace.steps_from(1e-13, 1e-3))
    EXPECT_LE(after, std::max(50 * before * before, 1e-12));
}

TEST(Griva, UsesTheAugmentedLagrangianOnlyFarFromTheSolution) {
  const Trace trace(
      formula_model({{-1.2}, {1}}, "100*(X2-X1**2)**2 + (1-X1)**2", {{"X1**2 + X2**2", -infinity, 1}}),
      {.method = "griva"});
  EXPECT_THAT(trace.letters, HasSubstr("a"));
  EXPECT_LE(trace.letters.size() + 2, trace.step_lengths.size());
}

// Section 7: the feasible set is x ≥ 1, and the violation has a local minimum near 0.
TEST(Griva, StaysAtTheLocallyInconsistentPoint) {
  const PatternProblem problem(
      formula_model({{0}}, "X1", {{"X1**2 - X1", 0, infinity}, {"X1", 1e-5, infinity}}));
  const Result result = solve(problem, {.method = "griva"});
  EXPECT_EQ(to_string(result.status), "infeasible");
  EXPECT_NEAR(result.x[0], 5e-6, 5e-6);
}

TEST(Yamashita, TheFinalRateIsSuperlinear) {
  const Trace trace(hs71(), {.tol = 1e-13, .method = "yamashita"});
  for (const auto& [before, after] : trace.steps_from(1e-13, 1e-3))
    EXPECT_LE(after, std::max(std::pow(before, 1.3), 1e-13));
}

TEST(Yamashita, TakesFullStepsOnTheMaratosExample) {
  const Trace trace(maratos_example(0.1), {.method = "yamashita"});
  EXPECT_THAT(trace.result.x, near({1, 0}, 1e-7));
  EXPECT_THAT(trace.step_lengths, ::testing::Each(1.0));
  EXPECT_THAT(trace.letters, HasSubstr("m"));
  EXPECT_LE(trace.result.iterations, 5);
}

TEST(ChenGoldfarb, SolvesExample1) {
  for (const char* variant : {"infeasible", "quasi-feasible"}) {
    const Options options{.method = "chen-goldfarb", .chen_goldfarb_variant = variant};
    EXPECT_THAT(solve_optimal(jamming_example({-2, 3, 1}, 0.5), options).x, near({1, 0, 0.5}, 1e-6))
        << variant;
  }
}

TEST(ChenGoldfarb, Example2IsSuperlinearWithTheCorrections) {
  const Trace trace(hs42(), {.tol = 1e-12, .method = "chen-goldfarb"});
  EXPECT_THAT(trace.result.x, near({2, 2, 0.6 * std::sqrt(2.0), 0.8 * std::sqrt(2.0)}, 1e-9));
  for (const auto& [before, after] : trace.steps_from(1e-12, 1e-4))
    EXPECT_LE(after, std::max(std::pow(before, 1.2), 1e-12));
}

// Table 5.8. The ratio is ‖y‖ / r.
TEST(ChenGoldfarb, Example2IsLinearWithoutThem) {
  const Trace trace(hs42(), {.tol = 1e-12, .method = "chen-goldfarb", .chen_goldfarb_corrections = "off"});
  const auto steps = trace.steps_from(1e-11, 1e-6);
  EXPECT_GE(steps.size(), 6);
  for (const auto& [before, after] : steps) EXPECT_NEAR(after / before, 0.3, 0.1);
}

// Tables 5.1 to 5.4.
TEST(ChenGoldfarb, OneBarrierProblemConvergesQuadraticallyOnlyWithTheCorrections) {
  for (const int example : {1, 2}) {
    const auto rows = bench::trace_chen_goldfarb(example, true, true);
    const auto first_below = [&](double error) {
      return std::ranges::find_if(rows, [&](const auto& row) { return row.barrier_error < error; });
    };
    ASSERT_NE(first_below(1e-14), rows.end());
    EXPECT_LE(first_below(1e-14) - first_below(1e-3), 2) << example;
  }
  const auto linear = bench::trace_chen_goldfarb(2, false, true);
  ASSERT_GE(linear.size(), 17);
  for (std::size_t k = 6; k < 17; ++k)
    EXPECT_NEAR(linear[k].barrier_error / linear[k - 1].barrier_error, 0.254, 0.002);
}

TEST(ChenGoldfarb, StopsWhereTheConstraintQualificationFails) {
  const PatternProblem cusp(formula_model({{1}}, "X1", {{"X1**2", 0, 0}}));
  const Result result = solve(cusp, {.tol = 1e-14, .method = "chen-goldfarb", .singular_tol = 1e-4});
  EXPECT_EQ(to_string(result.status), "singular");
  EXPECT_NEAR(result.x[0], 0, 1e-3);
}

TEST(Yamashita, AStartOnTheCentralPathStillLowersMu) {
  const Result result =
      solve_optimal(formula_model({{1, 0, infinity}}, "X1"), {.method = "yamashita", .as_printed = "all"});
  EXPECT_NEAR(result.x[0], 0, 1e-8);
}

TEST(ChenGoldfarb, TheQuasiFeasibleVariantKeepsInequalitiesThatHold) {
  const PatternProblem disc(formula_model({{0.1}, {0.1}}, "-10*X1 - X2", {{"X1**2 + X2**2", -infinity, 1}}));
  const auto worst_violation = [&](const char* variant) {
    double worst = 0;
    const auto note = [&](const Progress& now) {
      worst = std::max(worst, now.violation);
      return true;
    };
    EXPECT_EQ(
        solve(disc, {.method = "chen-goldfarb", .chen_goldfarb_variant = variant}, {.on_iteration = note})
            .status,
        Status::optimal);
    return worst;
  };
  EXPECT_LE(worst_violation("quasi-feasible"), 1e-8);
  EXPECT_GT(worst_violation("infeasible"), 1e-3);
}

}  // namespace
}  // namespace thalweg::testing

#include <fmt/core.h>

#include <numeric>
#include <random>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/formula_model.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using Values = std::vector<double>;

/// Checks the gradient, Jᵀy and a Hessian product against central differences along one direction.
void expect_true_derivatives(Backend& backend, const Problem& problem, const Values& x) {
  constexpr double h = 1e-6;
  const Values y = random_vector(problem.data().constraints(), 1), v = random_vector(x.size(), 2);
  const auto at = [&](double step) {
    Values moved = x;
    for (std::size_t j = 0; j < x.size(); ++j) moved[j] += step * v[j];
    return evaluate_at(backend, problem, moved, y, v);
  };
  const auto expect_slope = [](double exact, double ahead, double behind) {
    EXPECT_NEAR(exact, (ahead - behind) / (2 * h), 1e-6 * (1 + std::abs(exact) + std::abs(ahead)));
  };
  const auto dot = [](const Values& a, const Values& b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
  };
  const PointEvaluation here = at(0), ahead = at(h), behind = at(-h);
  expect_slope(dot(here.gradient, v), ahead.objective, behind.objective);
  expect_slope(dot(here.jacobian_transpose_y, v), dot(ahead.constraints, y), dot(behind.constraints, y));
  for (std::size_t j = 0; j < x.size(); ++j) {
    expect_slope(here.hessian_times_v[j], ahead.gradient[j] + ahead.jacobian_transpose_y[j],
                 behind.gradient[j] + behind.jacobian_transpose_y[j]);
  }
}

/// A formula in X1, X2, X3 and P1 that is smooth everywhere.
std::string random_formula(std::mt19937& random, int depth) {
  static const std::vector<std::string> leaves{"X1", "X2", "X3", "P1", "0.7D0"};
  static const std::vector<std::string> shapes{"({0}+{1})",
                                               "({0}-{1})",
                                               "({0}*{1})",
                                               "(-{0})",
                                               "({0}/(2+({1})**2))",
                                               "SIN({0})",
                                               "COS({0})",
                                               "EXP(SIN({0}))",
                                               "LOG(1+({0})**2)",
                                               "SQRT(1+({0})**4)",
                                               "TANH({0})",
                                               "ATAN({0})",
                                               "TAN(SIN({0}))",
                                               "ASIN(SIN({0})/2)",
                                               "ACOS(COS({0})/2)",
                                               "SINH(SIN({0}))",
                                               "COSH(SIN({0}))",
                                               "({0})**3",
                                               "(2+SIN({0}))**COS({1})",
                                               "ATAN2({0},2+SIN({1}))"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::string& shape = shapes[random() % shapes.size()];
  const std::string first = random_formula(random, depth - 1);
  return fmt::format(fmt::runtime(shape), first, random_formula(random, depth - 1));
}

/// Every kind of term in every kind of sum, with variables repeated within instances and instances shared.
PatternModel random_model(unsigned seed, Index n, int instances) {
  std::mt19937 random(seed);
  const auto pick = [&](auto count) { return static_cast<Index>(random() % count); };
  const auto number = [&] { return pick(2001) / 1000.0 - 1; };
  PatternModel model;
  for (Index j = 0; j < n; ++j) model.add_variable(number(), -infinity, infinity);
  std::vector<PatternModel::Sum> sums{PatternModel::objective, model.add_constraint(0, 0),
                                      model.add_constraint(0, 1)};
  for (const char* outer : {"SIN(P1*X1)", "X1**2", "P1*X1"}) {
    const PatternModel::Sum inner = sums.emplace_back(model.add_inner_sum());
    const auto instance = model.add_instance(model.add_outer_pattern(formula_pattern(outer, 1, 1)),
                                             {&inner, 1}, Values{number()});
    for (int use = 0; use < 2; ++use) model.add_term(sums[pick(3)], instance, number());
  }
  for (const std::string& formula : {random_formula(random, 3), random_formula(random, 4),
                                     std::string("P1*X1*X2-X3**2/2+X1+1"), std::string("(X1-X2+P1)**2")}) {
    const Index pattern = model.add_pattern(formula_pattern(formula, 3, 1));
    for (int k = 0; k < instances; ++k) {
      const auto instance =
          model.add_instance(pattern, std::vector{pick(n), pick(n), pick(n)}, Values{number()});
      for (int use = 0; use <= k % 2; ++use)
        model.add_term(sums[pick(sums.size())], instance, number() / instances);
      model.add_linear(sums[pick(sums.size())], pick(n), number());
      model.add_quadratic(sums[pick(sums.size())], pick(n), pick(n), number() / instances);
    }
  }
  return model;
}

class Evaluation : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Evaluation);

TEST_P(Evaluation, RandomModelsHaveTheDerivativesThatDifferencesGive) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    // Few variables or many, part of a block or several, inner sums expanded or kept as low rank.
    const PatternProblem problem(random_model(seed, seed % 2 == 0 ? 4 : 40, seed % 3 == 0 ? 150 : 5),
                                 seed % 5 < 2 ? 2 : 1000);
    expect_true_derivatives(backend(), problem, problem.data().x_start);
  }
}

TEST_P(Evaluation, EveryInstanceGetsItsOwnArguments) {
  constexpr Index n = 30001;
  PatternModel model;
  const Index pattern = model.add_pattern(formula_pattern("P1 * EXP(X1) + SIN(X2)", 2, 1));
  const Values x = random_vector(n, 3);
  Values expected;
  for (const double start : x) model.add_variable(start, -infinity, infinity);
  for (Index i = 0; i < n; ++i) {
    model.add_term(model.add_constraint(0, 0),
                   model.add_instance(pattern, std::vector{i, n - 1 - i}, Values{i / 1e4}));
    expected.push_back(i / 1e4 * std::exp(x[i]) + std::sin(x[n - 1 - i]));
  }
  EXPECT_THAT(evaluate_at(backend(), PatternProblem(model), x, x, x).constraints, near(expected, 1e-14));
}

TEST_P(Evaluation, ABranchNotTakenMayBeUndefined) {
  const PatternProblem problem(formula_model({{-2}}, "MAX(X1**2, SQRT(X1))"));
  const PointEvaluation at = evaluate_at(backend(), problem, Values{-2}, {}, Values{1});
  EXPECT_THAT((Values{at.objective, at.gradient[0], at.hessian_times_v[0]}), ElementsAre(4, -4, 2));
}

TEST_P(Evaluation, APowerGivenByAParameterIsSmoothAtZero) {
  PatternModel model;
  const Index pattern = model.add_pattern(formula_pattern("X1**P1", 1, 1));
  const Index x = model.add_variable(0, 0, 1);
  for (const double exponent : {0, 1, 2, 3})
    model.add_term(PatternModel::objective, model.add_instance(pattern, {&x, 1}, Values{exponent}));
  const PointEvaluation at = evaluate_at(backend(), PatternProblem(model), Values{0}, {}, Values{1});
  EXPECT_THAT((Values{at.objective, at.gradient[0], at.hessian_times_v[0]}), ElementsAre(1, 1, 2));
}

TEST(Patterns, MonomialsBecomeMatricesAndNeedNoTape) {
  const PatternProblem problem(formula_model({{}, {}}, "3*X1*X2 - X1**2/4 + X2 + 5", {{"2*(X1 - X2)"}}));
  EXPECT_TRUE(problem.plan().tapes.instructions.empty());
  EXPECT_TRUE(problem.structure().linear_constraints);
  EXPECT_TRUE(problem.structure().quadratic_objective);
  EXPECT_EQ(problem.structure().hessian.entries(), 2);
}

TEST(Patterns, ASquaredDifferenceKeepsItsDigits) {
  const PatternProblem problem(formula_model({{}, {}}, "(X1 - X2)**2"));
  EXPECT_TRUE(problem.structure().quadratic_objective);
  EXPECT_EQ(evaluate_at(*make_cpu_backend(1), problem, Values{1e9 + 1, 1e9}, {}, Values(2)).objective, 1);
}

TEST(Patterns, CommonSubexpressionsAreComputedOnce) {
  const PatternProblem problem(formula_model({{}, {}}, "EXP(X1*X2) + X1*EXP(X2*X1)"));
  const auto& instructions = problem.plan().tapes.instructions;
  EXPECT_EQ(std::ranges::count(instructions, Op::exp, &Instruction::op),
            3);  // one in each of the three tapes
}

TEST(Patterns, ALongSumUnderAFunctionAddsOneRowNotADenseBlock) {
  PatternModel model;
  const PatternModel::Sum sum = model.add_inner_sum();
  for (Index j = 0; j < 1000; ++j) model.add_linear(sum, model.add_variable(0, 0, 1), 1);
  model.add_term(PatternModel::objective,
                 model.add_instance(model.add_outer_pattern(formula_pattern("EXP(X1)", 1)), {&sum, 1}));
  const PatternProblem problem(model);
  EXPECT_EQ(problem.structure().hessian.entries(), 0);
  EXPECT_EQ(problem.structure().low_rank.entries(), 1000);
}

TEST(Patterns, MisuseIsRefused) {
  PatternModel model;
  const Index pattern = model.add_pattern(formula_pattern("X1", 1));
  EXPECT_THAT(error_of([&] { model.add_linear(0, 3, 1); }), HasSubstr("no variable 3"));
  EXPECT_THAT(error_of([&] { model.add_instance(pattern, {}); }), HasSubstr("takes 1 variables"));
  EXPECT_THAT(error_of([&] { model.add_term(0, {pattern, 0}); }), HasSubstr("no instance 0"));
}

}  // namespace
}  // namespace thalweg::testing

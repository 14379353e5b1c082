#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/modelling/model_access.hpp"
#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

PointEvaluation evaluate_model(const Model& model, const Values& x) {
  return evaluate_at(*make_cpu_backend(1), ModelAccess::problem(model), x, Values(model.data().constraints()),
                     Values(x.size()));
}

class DenseProducts : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(DenseProducts);

// Σ (aᵢᵀx)⁴ / 12 has the Hessian Σ (aᵢᵀx)² aᵢ aᵢᵀ. Some residuals lack a variable, and one variable is in
// none.
TEST_P(DenseProducts, ManyLongResidualsGiveOneSmallHessian) {
  constexpr Index n = 54, residuals = 300;
  const auto a = [](Index i, Index j) { return j == 5 || j == i % 70 ? 0 : std::sin(1.0 + i * j + j); };
  const Values point = random_vector(n, 1), direction = random_vector(n, 2);
  Model model;
  const Variables x = model.add_variables(n);
  Values expected(n);
  for (Index i = 0; i < residuals; ++i) {
    Expression sum = 0.0;
    double value = 0, slope = 0;
    for (Index j = 0; j < n; ++j) {
      if (a(i, j) != 0) sum += a(i, j) * x[j];
      value += a(i, j) * point[j];
      slope += a(i, j) * direction[j];
    }
    model.minimise(pow(sum, 4) / 12);
    for (Index j = 0; j < n; ++j) expected[j] += value * value * slope * a(i, j);
  }
  const PatternProblem& problem = ModelAccess::problem(model);
  EXPECT_EQ(problem.structure().low_rank.rows(), 0);
  EXPECT_EQ(problem.structure().hessian.entries(), (n - 1) * n / 2);
  EXPECT_THAT(evaluate_at(backend(), problem, point, {}, direction).hessian_times_v, near(expected, 1e-8));
}

TEST(Model, FunctionsHaveTheValuesOfTheirNamesakes) {
  const auto formula = [](const auto& a, const auto& b) {
    using std::abs, std::max, std::min;
    return sqrt(a) + exp(b) * log(a) - sin(a) / cos(b) + tan(a) + asin(a) * acos(b) + atan(b) + atan2(a, b) +
           sinh(a) * cosh(b) - tanh(-a) + asinh(b) + acosh(1 + a) + atanh(b) + pow(a, b) + abs(b) +
           3 * min(a, b) - max(a, b);
  };
  Model model;
  const Variables x = model.add_variables(2);
  model.minimise(formula(Expression(x[0]), Expression(x[1])));
  model.add_constraint(if_then_else(x[0] >= x[1], square(x[0]), 7) + if_then_else({0, x[1], 1}, 100, 10) <=
                       0);
  const PointEvaluation at = evaluate_model(model, {0.3, -0.6});
  EXPECT_NEAR(at.objective, formula(0.3, -0.6), 1e-13);
  EXPECT_NEAR(at.gradient[1], (formula(0.3, -0.6 + 1e-6) - formula(0.3, -0.6 - 1e-6)) / 2e-6, 1e-7);
  EXPECT_NEAR(at.constraints[0], 10.09, 1e-13);
}

TEST(Model, APlainNumberInARelationIsTheBound) {
  Model model;
  const Variables x = model.add_variables(2, {.name = "x"});
  for (const Relation& relation :
       {x[0] <= 1, 2 <= x[0], x[0] >= 3, 4 >= x[0], 5 == x[0], x[0] >= x[1], x[0] == x[1]})
    model.add_constraint(relation);
  EXPECT_EQ(model.data().c_lower, (Values{-infinity, 2, 3, -infinity, 5, 0, 0}));
  EXPECT_EQ(model.data().c_upper, (Values{1, infinity, infinity, 4, 5, infinity, 0}));
  EXPECT_EQ(evaluate_model(model, {10, 1}).constraints, (Values{10, 10, 10, 10, 10, 9, 9}));
  EXPECT_EQ(model.data().variable_name(1), "x[1]");
}

TEST(Model, ALongSumIsOnePatternAndItsFunctionNoDenseBlock) {
  constexpr Index n = 200'000;
  Model model;
  const Variables x = model.add_variables(n);
  model.minimise(log(sum(n, [&](Index i) { return exp(x[i] - i); })) +
                 x[0] * sum(n, [&](Index i) { return sin(x[i]); }));
  const PatternProblem& problem = ModelAccess::problem(model);
  EXPECT_LE(problem.model().patterns().size(), 5);
  EXPECT_EQ(problem.structure().low_rank.rows(), 1);
  EXPECT_LT(problem.structure().hessian.entries(), 2 * n);
  EXPECT_NEAR(evaluate_model(model, Values(n, 1)).objective, 1 - std::log(1 - std::exp(-1)) + n * std::sin(1),
              1e-6);
}

TEST(Model, MaximisingReportsTheModelsOwnSigns) {
  Model model;
  const auto x = model.add_variable(), y = model.add_variable({.upper = 2});
  model.maximise(x);
  model.maximise(-square(y - 3));
  model.add_constraint(x <= 1);
  Solver solver;
  const Result result = solver.solve(model);
  EXPECT_NEAR(result.objective, 0, 1e-7);
  EXPECT_THAT(result.c, near({1}, 1e-7));
  EXPECT_THAT(result.y, near({-1}, 1e-7));
  EXPECT_THAT(result.z, near({0, -2}, 1e-7));
  EXPECT_EQ(solver.resume(model, {result.x, result.y, result.z}).iterations, 0);
  EXPECT_THAT(error_of([&] { model.minimise(x); }), HasSubstr("cannot both"));
}

TEST(Model, NewValuesKeepTheDerivativesAndTheAnalysis) {
  Model model;
  const Variables x = model.add_variables(2);
  const Parameter target = model.add_parameter(1), coupling = model.add_parameter(0);
  model.minimise(square(x[0] - target) + square(x[1]));
  const Index link = model.add_constraint(x[1] - coupling * x[0] == 0);
  Solver solver;
  EXPECT_THAT(solver.solve(model).x, near({1, 0}, 1e-7));
  const double* tape = ModelAccess::problem(model).plan().tapes.parameters.data();

  model.set_value(target, 6);
  model.set_value(coupling, 1);
  model.set_constraint_bounds(link, 2, 2);
  const Result moved = solver.solve(model);
  EXPECT_THAT(moved.x, near({2, 4}, 1e-7));
  EXPECT_EQ(moved.counts.analyses, 0);
  EXPECT_EQ(ModelAccess::problem(model).plan().tapes.parameters.data(), tape);

  model.add_constraint(2 * x[0] >= target);
  model.set_value(target, 8);
  EXPECT_THAT(solver.solve(model).x, near({4, 6}, 1e-6));
}

TEST(Model, AFileCanBeExtended) {
  Model model = Model::read(source_file("examples/hs71.nl"));
  model.set_bounds(model.variables()[0], 1.1, 5);
  model.add_constraint(exp(model.variables()[3]) >= std::exp(1.5));
  const Result result = solve(model);
  EXPECT_NEAR(result.x[0], 1.1, 1e-6);
  EXPECT_NEAR(result.x[3], 1.5, 1e-6);
}

TEST(Model, MisuseIsAnErrorThatLeavesItWhole) {
  Model model, other;
  const Variables x = model.add_variables(1), many = other.add_variables(3);
  EXPECT_THAT(error_of([&] { x[1]; }), HasSubstr("no variable 1"));
  EXPECT_THAT(error_of([&] { model.add_constraint(x[0] + many[2] <= 1); }), HasSubstr("of another model"));
  EXPECT_THAT(error_of([&] { model.set_constraint_bounds(0, 1, 2); }), HasSubstr("no constraint 0"));
  model.minimise(square(x[0] - 2));
  EXPECT_THAT(solve(model).x, near({2}, 1e-7));
}

}  // namespace
}  // namespace thalweg::testing

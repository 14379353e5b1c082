// Kinks and complements.

#include "problems/modelling/model_access.hpp"
#include "problems/nl/reader.hpp"
#include "tests/support/nl_text.hpp"
#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

Result expect_optimum(const Model& model, const Values& x, double objective) {
  Result result = solve(model);
  EXPECT_EQ(to_string(result.status), "optimal") << result.message;
  EXPECT_THAT(result.x, near(x, 1e-6));
  EXPECT_NEAR(result.objective, objective, 1e-6);
  EXPECT_EQ(result.z.size(), x.size());
  EXPECT_EQ(size_of(result.y), model.data().constraints());
  return result;
}

Index replaced_kinks(const Model& model) {
  const auto smooth = ModelAccess::problem(model).without_kinks(model.data().x_start);
  return smooth ? smooth->data().variables() - model.data().variables() : 0;
}

TEST(Kinks, TheLassoSoftThresholdsForEachValueOfItsWeight) {
  Model model;
  const Values data{3, -0.5, 0.2, -2};
  const Variables x = model.add_variables(4);
  const Parameter weight = model.add_parameter(1);
  model.minimise(sum(4, [&](Index j) { return square(x[j] - data[j]) / 2; }) +
                 weight * sum(4, [&](Index j) { return abs(x[j]); }));
  expect_optimum(model, {2, 0, 0, -1}, 4.145);
  model.set_value(weight, 2.5);
  expect_optimum(model, {0.5, 0, 0, 0}, 6.52);
  model.set_value(weight, -1);
  EXPECT_EQ(replaced_kinks(model), 0);
}

TEST(Kinks, ConstraintsKeepTheirOwnValuesAndMultipliers) {
  Model model;
  const Variables x = model.add_variables(2);
  model.minimise(square(x[0] - 3) + square(x[1] - 0.5));
  const Index ball = model.add_constraint(abs(x[0]) + abs(x[1]) <= 1);
  model.add_constraint(max(x[0], x[1]) <= 10);
  model.add_constraint(min(x[0], 5 - x[1]) >= -7);
  const Result result = expect_optimum(model, {1, 0}, 4.25);
  EXPECT_THAT(result.c, near({1, 1, 1}, 1e-6));
  EXPECT_THAT(result.y, near({4, 0, 0}, 1e-6));
  EXPECT_THAT(Solver().resume(model, {result.x, result.y, result.z}).x, near({1, 0}, 1e-6));

  model.set_constraint_bounds(ball, 1, 1);
  EXPECT_EQ(replaced_kinks(model), 2);
  model.set_constraint_bounds(ball, -infinity, -1);
  const Result impossible = solve(model);
  EXPECT_EQ(impossible.status, Status::infeasible);
  EXPECT_THAT(impossible.message, HasSubstr("c[0]"));
  EXPECT_EQ(impossible.conflict.y.size(), 3);
}

TEST(Kinks, OnlyConvexPositionsAreReplaced) {
  using Term = std::function<Expression(const Expression&, const Expression&)>;
  const std::vector<std::pair<Term, Index>> cases{
      {[](const auto& x, const auto& y) { return max(abs(x), abs(y) + 1); }, 3},
      {[](const auto& x, const auto& y) { return -min(x, -abs(y)); }, 2},
      {[](const auto& x, const auto& y) { return square(abs(x) + abs(y)); }, 2},
      {[](const auto& x, const auto& y) { return exp(max(x, y)) - log(min(x, y)); }, 2},
      {[](const auto& x, const auto& y) { return square(max(x - y, 0)); }, 0},  // smooth already
      {[](const auto& x, const auto& y) { return square(max(x, y)); }, 0},      // the maximum may be negative
      {[](const auto& x, const auto& y) { return min(abs(x), abs(y)); }, 0},
      {[](const auto& x, const auto& y) { return abs(abs(x) - y); }, 1},
      {[](const auto& x, const auto& y) { return y * abs(x) + tanh(abs(y)) - abs(x + y); }, 0},
      {[](const auto& x, const auto& y) { return if_then_else(x >= 1, abs(y), x); }, 0}};
  for (int k = 0; const auto& [term, count] : cases) {
    Model model;
    const Variables x = model.add_variables(2, {1});
    model.minimise(term(x[0], x[1]));
    EXPECT_EQ(replaced_kinks(model), count) << "case " << k;
    ++k;
  }
}

// The sum is the median of the three targets, and all its terms are equal.
TEST(Kinks, ThoseOfLongSumsAndWithinThemAreReplacedToo) {
  constexpr Index n = 40;
  Model model;
  const Variables x = model.add_variables(n);
  const Expression total = sum(n, [&](Index j) { return x[j]; });
  for (const double target : {10, 80, 300}) model.minimise(abs(total - target));
  model.minimise(square(1 + sum(n - 1, [&](Index j) { return abs(x[j] - x[j + 1]); })));
  expect_optimum(model, Values(n, 2), 291);
}

TEST(Kinks, AMaximisedMinimumAndAPiecewiseLinearCostAreFoundInAFile) {
  NlModel most{{"3"}, "o11 3 v0 o1 n4 v0 n7"};
  most.maximise = true;
  EXPECT_NEAR(solve(PatternProblem(nl::read(most.text(), "m.nl").model)).objective, 2, 1e-7);
  const Result least =
      solve(PatternProblem(nl::read(NlModel{{"3"}, "o64 3 n-2 n1 n-1 n3 n4 v0"}.text(), "m.nl").model));
  EXPECT_EQ(least.status, Status::optimal);
  EXPECT_NEAR(least.x[0], 3, 1e-7);
}

TEST(Kinks, ASolveThatFailsOnAnotherNamesIt) {
  Model model;
  const auto x = model.add_variable({.start = 0.3, .name = "flow"});
  const auto y = model.add_variable({.start = 2, .lower = 2, .name = "price"});
  model.minimise(y * abs(x - 1) + square(x - 1.5) + y);
  const Result result = solve(model);
  EXPECT_EQ(result.status, Status::stalled);
  EXPECT_THAT(result.message, HasSubstr("a kink of abs in the objective, which depends on flow."));
}

TEST(Kinks, CallbacksSeeOnlyTheModelsOwnVariables) {
  Model model;
  model.minimise(abs(model.add_variable({3}) - 1));
  Callbacks callbacks;
  std::size_t most = 0;
  callbacks.on_iteration = [&](const Progress& now) {
    return (most = std::max(most, now.point().x.size())) > 0;
  };
  EXPECT_EQ(solve(model, {}, callbacks).status, Status::optimal);
  EXPECT_EQ(most, 1);
}

TEST(Complements, EachKindOfBoundOnTheVariableGivesItsCondition) {
  Model model;
  const Values lower{0, -infinity, -1, -1, -1, -infinity, 2}, upper{infinity, 1, 1, 1, 1, infinity, 2};
  const Values roots{-3, 4, -5, 0.25, 5, 7, 9};
  for (std::size_t j = 0; j < roots.size(); ++j) {
    const auto x = model.add_variable({0, lower[j], upper[j]});
    model.add_complementarity(x - roots[j], x);
  }
  const Result result = expect_optimum(model, {0, 1, -1, 0.25, 1, 7, 2}, 0);
  EXPECT_EQ(result.x[0], 0);
  EXPECT_THAT(result.c, near({3, -3, 4, 0, -4, 0, -7}, 1e-7));
}

TEST(Complements, TheBetterSideWinsInAnyUnitsAndEitherSense) {
  for (const double unit : {1.0, 1e5, 1e-4}) {
    Model model;
    const auto x = model.add_variable({0, 0}), y = model.add_variable();
    model.maximise(-square(x / unit - 2) - square(y / unit - 1));
    model.add_complementarity(y, x);
    const Result result = solve(model);
    EXPECT_EQ(result.status, Status::optimal) << unit;
    EXPECT_NEAR(result.objective, -1, 1e-6) << unit;
    EXPECT_NEAR(result.y[0] * unit, -2, 1e-5);
  }
}

// Scheel and Scholtes's example, whose solution has both sides at zero and a multiplier of the wrong sign.
TEST(Complements, ASolutionNeedNotBeStronglyStationary) {
  Model model;
  const Variables x = model.add_variables(2, {1, 0});
  const auto z = model.add_variable();
  model.minimise(x[0] + x[1] - z);
  model.add_constraints(2, [&](Index k) { return z <= 4 * x[k]; });
  model.add_complementarity(x[1], x[0]);
  expect_optimum(model, {0, 0, 0}, 0);
}

TEST(Complements, AFileStatesThemAndTheyMixWithKinks) {
  const NlModel model{{"2_0", "3"}, "o0 o15 o1 v0 n3 o5 o0 v1 n1 n2", {{"v1", "5_1_1"}}};
  const Result result = solve(PatternProblem(nl::read(model.text(), "m.nl").model));
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_THAT(result.x, near({3, 0}, 1e-6));
}

TEST(Complements, OnesThatCannotHoldAreNeverCalledSolved) {
  Model model;
  const auto x = model.add_variable({.lower = 0, .name = "output"}), y = model.add_variable({.lower = 1});
  model.add_constraint(x >= 1);
  model.add_complementarity(y, x, "profit");
  const Result result = solve(model);
  EXPECT_EQ(result.status, Status::stalled);
  EXPECT_THAT(result.message, HasSubstr("profit with output"));
  EXPECT_GT(result.violation, 0.9);
  Options options;
  options.max_iter = 3;
  EXPECT_EQ(solve(model, options).iterations, 3);
}

}  // namespace
}  // namespace thalweg::testing

#include "thalweg/sensitivity.hpp"

#include <numeric>

#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

/// With parameters in an element, around a long sum, in a chain and in a bound, and one that is in nothing.
/// Some bounds and inequalities are active, and some are not.
struct ParametricModel {
  explicit ParametricModel(double sense) {
    for (const double value : values) p.push_back(model.add_parameter(value));
    const Variables x = model.add_variables(30, {0.5, 0, 2});
    Expression state = 0.2, cost;
    for (Index j = 0; j < 30; ++j) {
      state = state + 0.1 * sin(p[0] * x[j] - state);
      cost += square(x[j] - p[1] * (j % 5 - 1.3)) + square(state);
    }
    cost += exp(p[2] * sum(30, [&](Index j) { return x[j] * (j % 3); }));
    sense > 0 ? model.minimise(cost) : model.maximise(-cost);
    model.add_constraint(x[2] * x[3] == p[3]);
    model.add_constraint(square(x[4]) + x[8] <= p[3] + 1);
    model.add_constraint(x[9] + x[13] >= 0.1);
  }

  Result solve_at(const Values& moves, double step) {
    for (std::size_t k = 0; k < p.size(); ++k) model.set_value(p[k], values[k] + step * moves[k]);
    return solve(model, {.tol = 1e-11});
  }

  Values values{0.8, 1.1, 0.02, 0.7, 5};
  Model model;
  std::vector<Parameter> p;
};

TEST(Sensitivity, ForwardAndReverseAgreeWithSolvingAgain) {
  for (const auto& [sense, device] : {std::pair{1.0, "cpu"}, {-1.0, "cpu"}, {1.0, "strict"}}) {
    ParametricModel parametric(sense);
    const Values moves{1, -0.5, 0.1, 0.7, 3};
    Sensitivity sensitivity(parametric.model, parametric.solve_at(moves, 0), {.device = device});
    EXPECT_EQ(sensitivity.caveat(), "");
    constexpr double step = 1e-4;
    const Result ahead = parametric.solve_at(moves, step), behind = parametric.solve_at(moves, -step);
    const auto rate = [&](Values Result::* part) {
      Values rates = ahead.*part;
      for (std::size_t k = 0; k < rates.size(); ++k) rates[k] = (rates[k] - (behind.*part)[k]) / (2 * step);
      return rates;
    };
    const SolutionChange change = sensitivity.forward(moves);
    EXPECT_THAT(change.x, near(rate(&Result::x), 1e-5));
    EXPECT_THAT(change.y, near(rate(&Result::y), 1e-5));
    EXPECT_THAT(change.z, near(rate(&Result::z), 1e-4));
    EXPECT_NEAR(change.objective, (ahead.objective - behind.objective) / (2 * step), 1e-4);

    const Values x_weights = random_vector(30, 1), y_weights = random_vector(3, 2);
    const auto dot = [](const Values& a, const Values& b) {
      return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
    };
    EXPECT_NEAR(dot(sensitivity.reverse(x_weights, y_weights), moves),
                dot(x_weights, change.x) + dot(y_weights, change.y), 1e-9);
  }
}

// With z = x + y eliminated, the objective is x² + 2 y² + 3 (x + y)² and linear terms.
TEST(Sensitivity, TheReducedHessianIsThatOfTheEliminatedModel) {
  Model model;
  const Variables v = model.add_variables(3);
  model.minimise(square(v[0] - 1) + 2 * square(v[1]) + 3 * square(v[2]));
  model.add_constraint(v[2] == v[0] + v[1]);
  Sensitivity sensitivity(model, solve(model));
  EXPECT_THAT(sensitivity.reduced_hessian(std::vector{0, 1}), near({8, 6, 6, 10}, 1e-8));
  EXPECT_THAT(sensitivity.reduced_hessian(std::vector{0}), near({8 - 3.6}, 1e-8));
  EXPECT_THAT(error_of([&] { sensitivity.reduced_hessian(std::vector{0, 1, 2}); }),
              HasSubstr("independently"));
}

TEST(Sensitivity, AWeaklyActiveBoundIsNamedInAnyUnits) {
  for (const double unit : {1.0, 1e6, 1e-6}) {
    Model model;
    const auto x = model.add_variable({unit, 0, infinity, "stock"});
    const Parameter target = model.add_parameter(0);
    model.minimise(square(x / unit - target));
    EXPECT_THAT(Sensitivity(model, solve(model)).caveat(), HasSubstr("the bound of stock")) << unit;
    for (const double value : {-0.01, 0.01}) {
      model.set_value(target, value);
      Sensitivity sensitivity(model, solve(model));
      EXPECT_TRUE(sensitivity.is_valid()) << unit;
      EXPECT_NEAR(sensitivity.forward(Values{1}).x[0] / unit, value > 0 ? 1 : 0, 1e-9);
    }
  }
}

TEST(Sensitivity, OtherSolutionsWithoutDerivativesAreRecognised) {
  const auto caveat = [](const std::function<void(Model&, const Expression&, const Expression&)>& state) {
    Model model;
    const Variables v = model.add_variables(2, {0.3});
    state(model, v[0], v[1]);
    return Sensitivity(model, solve(model)).caveat();
  };
  EXPECT_THAT(caveat([](Model& model, const auto& x, const auto& y) { model.minimise(square(x + y - 1)); }),
              HasSubstr("not unique"));
  EXPECT_THAT(caveat([](Model& model, const auto& x, const auto& y) {
                model.minimise(x * x + y * y);
                model.add_constraint(x + y >= 1);
                model.add_constraint(exp(x + y) >= std::exp(1));
              }),
              HasSubstr("not unique"));
  EXPECT_THAT(
      caveat([](Model& model, const auto& x, const auto& y) { model.minimise(abs(x) + x * x + y * y); }),
      HasSubstr("a kink of abs"));

  Model model;
  model.minimise(model.add_variable());
  EXPECT_THAT(error_of([&] { Sensitivity(model, solve(model)); }), HasSubstr("the status is unbounded"));
}

}  // namespace
}  // namespace thalweg::testing

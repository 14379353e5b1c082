// Shared expressions and long sums, which are differentiated as a graph.

#include <numeric>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/modelling/model_access.hpp"
#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

/// The objective and then the constraints, for numbers or for expressions.
template <class T>
std::vector<T> tangled_functions(const std::vector<T>& x) {
  using std::cos, std::exp, std::log, std::sin;
  std::vector<T> functions{T(0)};
  // Many variables feed one function, through a chain with two states.
  T angle = 0.3, speed = 0.1, first = 0, second = 0;
  for (std::size_t k = 2; k < x.size(); ++k) {
    speed = speed + 0.1 * (x[k] - sin(angle) * speed * speed);
    angle = angle + 0.1 * speed;
    functions[0] += angle * angle * x[k];
    first += exp(0.3 * x[k]);
    second += cos(x[k] * x[k - 1]) + 1;
  }
  functions.push_back(angle);
  // Few variables feed many functions.
  T level = x[0];
  for (int k = 0; k < 40; ++k) {
    level = level + 0.1 * level * (x[1] - level * level);
    functions.push_back(level * x[0] - 0.5);
  }
  functions.push_back(first / second + log(first) * level + (second - 60) * (second - 60) / 100);
  return functions;
}

Model tangled_model(Index n) {
  Model model;
  const Variables variables = model.add_variables(n);
  std::vector<Expression> x;
  x.reserve(n);
  for (Index j = 0; j < n; ++j) x.emplace_back(variables[j]);
  const std::vector<Expression> functions = tangled_functions(x);
  model.minimise(functions[0]);
  for (std::size_t i = 1; i < functions.size(); ++i) model.add_constraint(functions[i] <= 0);
  return model;
}

/// The control of a cart on a spring, with its states as expressions or as variables.
Model shooting_model(Index steps, bool states_are_variables, double unit = 1) {
  Model model;
  const Variables force = model.add_variables(steps, {0, -1, 1});
  Expression position = 1.5 * unit, speed = 0;
  const auto next = [&](const Expression& value, double start) -> Expression {
    if (!states_are_variables) return value;
    auto state = model.add_variable({start});
    model.add_constraint(state == value);
    return state;
  };
  const double h = 4.0 / steps;
  for (Index k = 0; k < steps; ++k) {
    speed = next(speed + h * unit * (force[k] - sin(position / unit)), 0);
    position = next(position + h * speed, 1.5 * unit);
    model.minimise(h * (square(position / unit) + 0.1 * square(force[k])));
  }
  model.add_constraint(speed / unit == 0.2);
  return model;
}

class Definitions : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Definitions);

TEST_P(Definitions, DerivativesAreThoseOfThePlainFunctions) {
  constexpr Index n = 45;
  const Model model = tangled_model(n);
  const PatternProblem& problem = ModelAccess::problem(model);
  ASSERT_GT(problem.structure().nested.quantities(), 50);
  const Values x = random_vector(n, 1), y = random_vector(model.data().constraints(), 2),
               v = random_vector(n, 3);
  const auto lagrangian = [&](Index j, double own, double along) {
    Values moved = x;
    for (Index k = 0; k < n; ++k) moved[k] += along * v[k] + (k == j ? own : 0);
    const Values functions = tangled_functions(moved);
    return std::inner_product(y.begin(), y.end(), functions.begin() + 1, functions[0]);
  };
  const PointEvaluation at = evaluate_at(backend(), problem, x, y, v);
  const Values functions = tangled_functions(x);
  EXPECT_NEAR(at.objective, functions[0], 1e-12);
  EXPECT_THAT(at.constraints, near({functions.begin() + 1, functions.end()}, 1e-12));
  for (Index j = 0; j < n; ++j) {
    constexpr double h = 1e-4;
    const auto slope = [&](double along) {
      return (lagrangian(j, h, along) - lagrangian(j, -h, along)) / (2 * h);
    };
    EXPECT_NEAR(at.gradient[j] + at.jacobian_transpose_y[j], slope(0), 1e-5 * (1 + std::abs(slope(0)))) << j;
    EXPECT_NEAR(at.hessian_times_v[j], (slope(h) - slope(-h)) / (2 * h),
                1e-4 * (1 + std::abs(at.hessian_times_v[j])))
        << j;
  }
}

TEST_P(Definitions, SingleShootingFindsTheOptimumOfTheFullModelInAnyUnits) {
  const double optimum = solve(shooting_model(40, true)).objective;
  for (const double unit : {1.0, 1e7, 1e-7}) {
    const Result result = solve(backend(), ModelAccess::problem(shooting_model(40, false, unit)));
    EXPECT_EQ(result.status, Status::optimal) << unit;
    EXPECT_NEAR(result.objective, optimum, 1e-7);
    EXPECT_LE(result.iterations, 25);
  }
}

TEST(SharedExpressions, EveryMethodAndFormOfTheMatrixTakesThem) {
  const double optimum = solve(shooting_model(30, true)).objective;
  std::vector<Options> variants(3);
  variants[0].kkt = "condensed";
  variants[1].hessian = "lbfgs";
  variants[2].presolve = "off";
  for (const std::string& method : all_methods) variants.emplace_back().method = method;
  for (const Options& options : variants) {
    const Result result = solve(shooting_model(30, false), options);
    EXPECT_TRUE(is_solved(result.status)) << options.method;
    EXPECT_NEAR(result.objective, optimum, 1e-5) << options.method;
  }
}

TEST(SharedExpressions, ThePlanGrowsWithTheModelAndNoFaster) {
  const auto plan_size = [](const Model& model) {
    const EvaluationPlan& plan = ModelAccess::problem(model).plan();
    return static_cast<double>(plan.layout.size + plan.tapes.instructions.size() +
                               plan.sweeps.map.first.size() + plan.hessian.first.size() +
                               plan.curvature.first.size() + plan.gradient.first.size());
  };
  const auto variance = [](Index n) {
    Model model;
    const Variables x = model.add_variables(n);
    const Expression total = sum(n, [&](Index j) { return x[j]; });
    model.minimise(sum(n, [&](Index j) { return square(x[j] - total / n); }));
    return model;
  };
  const auto running_totals = [](Index n) {
    Model model;
    const Variables x = model.add_variables(n);
    Expression total, product = 1;
    for (Index j = 0; j < n; ++j) {
      model.minimise(square(total += x[j]));
      product *= 1 + x[j];
    }
    model.add_constraint(product == 2);
    return model;
  };
  const auto shooting = [](Index n) { return shooting_model(n, false); };
  for (const std::function<Model(Index)>& make :
       std::vector<std::function<Model(Index)>>{variance, running_totals, shooting, tangled_model})
    EXPECT_LT(plan_size(make(3000)), 12 * plan_size(make(300)));
}

TEST(SharedExpressions, OneThatIsUndefinedDoesNoHarmInABranchNotTaken) {
  Model model;
  const Variables x = model.add_variables(30, {-1});
  const Expression roots = sum(30, [&](Index j) { return sqrt(x[j]); });
  const Expression squares = sum(30, [&](Index j) { return square(x[j] + 2); });
  model.minimise(if_then_else(x[0] >= 0, roots * squares, squares));
  const Result result = solve(model);
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_THAT(result.x, near(Values(30, -2), 1e-7));
}

TEST(SharedExpressions, AStartOutsideTheDomainIsMendedOrExplainedThroughThem) {
  Model model;
  const Variables x = model.add_variables(30);
  const Expression total = sum(30, [&](Index j) { return x[j]; }) - 600;
  model.minimise(sum(30, [&](Index j) { return square(x[j] - 21); }) -
                 log(total) * log(total + x[0] * x[0]) / 1e6);
  EXPECT_THAT(solve(model).x, near(Values(30, 21), 1e-5));
  for (Index j = 0; j < 30; ++j) model.set_bounds(x[j], 0, 1);
  EXPECT_THAT(solve(model).message, ::testing::HasSubstr("log(-"));
}

TEST(SharedExpressions, ParametersReachEveryLevel) {
  Model model;
  const auto x = model.add_variable();
  const Parameter rate = model.add_parameter(0.1);
  Expression state = x;
  for (int k = 0; k < 50; ++k) state = state + rate * sin(state) * cos(state);
  model.minimise(state);
  for (const double value : {0.1, -0.2}) {
    model.set_value(rate, value);
    double expected = 0.4;
    for (int k = 0; k < 50; ++k) expected += value * std::sin(expected) * std::cos(expected);
    EXPECT_NEAR(
        evaluate_at(*make_cpu_backend(1), ModelAccess::problem(model), Values{0.4}, {}, Values{0}).objective,
        expected, 1e-13);
  }
}

}  // namespace
}  // namespace thalweg::testing

// Patterns that have operations in common, and share one tape.

#include "problems/patterns/pattern_families.hpp"

#include <numeric>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/modelling/model_access.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

/// Three functions for each step of a damped pendulum, for numbers or for expressions. The first two come
/// from the classical Runge–Kutta rule with the first drag. The third is like a part of them, with the other.
template <class T>
std::vector<T> pendulum_steps(const std::vector<T>& x, const T& drag, const T& other_drag) {
  using std::sin;
  using State = std::array<T, 2>;
  std::vector<T> functions;
  for (std::size_t j = 0; j + 2 < x.size(); ++j) {
    const double h = 0.1 + 0.01 * static_cast<double>(j);
    const auto rate = [&](const State& s, const T& d) {
      return State{s[1], x[j + 2] - sin(s[0]) - d * s[1] * s[1]};
    };
    const State start{x[j], x[j + 1]};
    const auto moved = [&](double by, const State& k) {
      return State{start[0] + by * k[0], start[1] + by * k[1]};
    };
    const State k1 = rate(start, drag), k2 = rate(moved(h / 2, k1), drag), k3 = rate(moved(h / 2, k2), drag),
                k4 = rate(moved(h, k3), drag);
    for (int i = 0; i < 2; ++i) functions.push_back(start[i] + (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]) / 6);
    functions.push_back(sin(rate(moved(h / 2, rate(start, other_drag)), other_drag)[1]));
  }
  return functions;
}

struct Pendulum {
  explicit Pendulum(Index n) : drag(model.add_parameter(0.3)), other_drag(model.add_parameter(0.3)) {
    std::vector<Expression> x;
    x.reserve(n);
    for (Index j = 0; j < n; ++j) x.emplace_back(model.add_variable());
    for (const Expression& function : pendulum_steps<Expression>(x, drag, other_drag))
      model.add_constraint(function <= 0);
  }

  Model model;
  Parameter drag, other_drag;
};

class Families : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(Families);

// The two drags are equal when the tapes are made, and must still be told apart.
TEST_P(Families, DerivativesAreThoseOfThePlainFunctionsAsParametersChange) {
  constexpr Index n = 13;
  Pendulum pendulum(n);
  const PatternProblem& problem = ModelAccess::problem(pendulum.model);
  const Values x = random_vector(n, 1), y = random_vector(problem.data().constraints(), 2),
               v = random_vector(n, 3);
  for (const Values& drags : {Values{0.3, 0.3}, Values{0.3, 0.9}, Values{-0.4, 0.9}}) {
    pendulum.model.set_value(pendulum.drag, drags[0]);
    pendulum.model.set_value(pendulum.other_drag, drags[1]);
    const PointEvaluation at = evaluate_at(backend(), problem, x, y, v);
    EXPECT_THAT(at.constraints, near(pendulum_steps(x, drags[0], drags[1]), 1e-13));
    const auto weighted = [&](Index j, double own, double along) {
      Values moved = x;
      for (Index k = 0; k < n; ++k) moved[k] += along * v[k] + (k == j ? own : 0);
      return std::inner_product(y.begin(), y.end(), pendulum_steps(moved, drags[0], drags[1]).begin(), 0.0);
    };
    for (Index j = 0; j < n; ++j) {
      constexpr double h = 1e-4;
      const auto slope = [&](double along) {
        return (weighted(j, h, along) - weighted(j, -h, along)) / (2 * h);
      };
      EXPECT_NEAR(at.jacobian_transpose_y[j], slope(0), 1e-6) << j;
      EXPECT_NEAR(at.hessian_times_v[j], (slope(h) - slope(-h)) / (2 * h), 1e-5) << j;
    }
  }
}

TEST(PatternFamilies, EachStageOfARungeKuttaStepIsEvaluatedOnce) {
  Model model;
  const Variables x = model.add_variables(100);
  for (Index j = 0; j + 1 < x.size(); ++j) {
    const auto rate = [&](const Expression& state) { return sin(state) * x[j + 1]; };
    const Expression k1 = rate(x[j]), k2 = rate(x[j] + 0.05 * k1), k3 = rate(x[j] + 0.05 * k2);
    model.add_constraint(k1 + 2 * k2 + 2 * k3 + rate(x[j] + 0.1 * k3) == 0);
  }
  const PatternProblem& problem = ModelAccess::problem(model);
  EXPECT_EQ(problem.model().patterns().size(), 4);
  const Tapes& tapes = problem.plan().tapes;
  const InstanceBlock& block = problem.plan().elements[0].blocks.front();
  EXPECT_EQ(problem.plan().elements[0].blocks.back().first_instruction, block.first_instruction);
  EXPECT_EQ(std::count_if(tapes.instructions.begin() + block.first_instruction,
                          tapes.instructions.begin() + block.end_instruction,
                          [](const Instruction& step) { return step.op == Op::sin; }),
            4);
}

// The terms look alike, and their arguments agree in all but the last instance.
TEST(PatternFamilies, ArgumentsAreSharedOnlyIfAllInstancesAgree) {
  constexpr Index n = 20;
  for (const bool other_variable : {false, true}) {
    Model model;
    const Variables x = model.add_variables(n);
    const Values at = random_vector(n, 4);
    Values expected;
    for (Index j = 0; j < n; ++j) {
      const Index k = j == n - 1 && other_variable ? 0 : j;
      const double factor = 2.0 + j, other = j == n - 1 && !other_variable ? 0.5 : factor;
      model.add_constraint(exp(sin(factor * x[j])) + cos(sin(other * x[k])) <= 0);
      expected.push_back(std::exp(std::sin(factor * at[j])) + std::cos(std::sin(other * at[k])));
    }
    EXPECT_THAT(evaluate_at(*make_cpu_backend(1), ModelAccess::problem(model), at, at).constraints,
                near(expected, 1e-13));
  }
}

// One pattern has the same variable in two places, which its family knows as one.
TEST(PatternFamilies, AVariableThatIsPassedTwiceHasBothDerivatives) {
  PatternModel model;
  const Index x = model.add_variable(0, -infinity, infinity);
  for (const Op outermost : {Op::exp, Op::cos}) {
    Pattern pattern{.variables = 2};
    ExpressionGraph& graph = pattern.graph;
    pattern.value = graph.apply(outermost, graph.multiply(graph.variable(0), graph.variable(1)));
    model.add_term(PatternModel::objective,
                   model.add_instance(model.add_pattern(std::move(pattern)), std::array{x, x}));
  }
  EXPECT_EQ(find_families(model, std::array{0, 1}, {}).size(), 1);
  constexpr double a = 0.7, s = a * a;
  const PointEvaluation at =
      evaluate_at(*make_cpu_backend(1), PatternProblem(model), Values{a}, {}, Values{1});
  const double slope = std::exp(s) - std::sin(s);
  EXPECT_NEAR(at.gradient[0], 2 * a * slope, 1e-14);
  EXPECT_NEAR(at.hessian_times_v[0], 2 * slope + 4 * s * (std::exp(s) - std::cos(s)), 1e-14);
}

}  // namespace
}  // namespace thalweg::testing

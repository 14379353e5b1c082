// What lets `auto` get further in an iteration than Newton's own step would. A bound on the iterations
// lies well between the counts with and without its mechanism.

#include "tests/support/solving.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

class LongSteps : public ::testing::TestWithParam<const char*> {
 protected:
  static Result solved(const Model& model) {
    Result result = Solver({.device = GetParam()}).solve(model);
    EXPECT_EQ(to_string(result.status), "optimal");
    return result;
  }
};
INSTANTIATE_TEST_SUITE_P(Devices, LongSteps, ::testing::Values("cpu", "strict"));

// Concave terms of many strengths drive the variables to their bounds, each at its own time.
TEST_P(LongSteps, ManyBoundsAreFoundInOneIteration) {
  constexpr Index count = 1000;
  Model model;
  const Variables x = model.add_variables(count, {0.1, -1, 1});
  for (Index j = 0; j < count; ++j) {
    model.minimise((j % 2 == 0 ? -1.0 : 1.0) * (j + 1) *
                   square(x[j] + x[(2 * j + 1) % count] + x[(3 * j + 2) % count]));
  }
  EXPECT_LE(solved(model).iterations, 18);
}

// Newton's step removes a third of the distance.
TEST_P(LongSteps, AFlatMinimumIsReachedAtOnce) {
  Model model;
  for (Index j = 1; j <= 50; ++j) model.minimise(square(square(model.add_variable({0}) - j)));
  const Result result = solved(model);
  EXPECT_LE(result.iterations, 3);
  EXPECT_NEAR(result.x.back(), 50, 1e-3);
}

// The twins start alike, at a saddle whose shift holds back the slow variable.
TEST_P(LongSteps, TwinsAtASaddleAreToldApart) {
  Model model;
  const Expression a = model.add_variable({2}), b = model.add_variable({2}), slow = model.add_variable({0});
  model.minimise(square(a + b - 2) + square(square(a - b) - 1) + 1e-4 * square(slow - 1e3));
  const Result result = solved(model);
  EXPECT_NEAR(result.objective, 0, 1e-8);
  EXPECT_LE(result.iterations, 16);
}

// The shift that z needs also holds x, which has far to go. Newton's y would pay for that with about 10⁴.
TEST_P(LongSteps, AShiftStaysOutOfTheMultipliers) {
  Model model;
  const Expression x = model.add_variable({0}), z = model.add_variable({0.01});
  model.minimise(square(square(z)) - 20 * square(z));
  model.add_constraint(x + 1e-4 * square(x) == 100);
  const Result result = Solver({.max_iter = 1, .device = GetParam(), .scaling = "none"}).solve(model);
  EXPECT_GT(result.x[0], 50);
  EXPECT_NEAR(result.y[0], 0, 1);
}

}  // namespace
}  // namespace thalweg::testing

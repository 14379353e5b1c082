// Whole solves in a device's own memory, and the choices around them.

#include "algorithms/solve.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/backend/modules.hpp"
#include "linear_solvers/cudss/cudss.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/formula_model.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::StartsWith;

class DeviceSolve : public OnEachBackend {
 protected:
  Result solve_optimal(const Problem& problem, const Options& options = {}) {
    Result result =
        solve(backend(), problem, options, {.log = [&](std::string_view line) { (log += line) += '\n'; }});
    EXPECT_EQ(to_string(result.status), "optimal");
    EXPECT_LE(solved_test_error(problem, result), 1.01e-8);
    return result;
  }

  std::string log;
};
INSTANTIATE_TEST_SUITE_P(Devices, DeviceSolve, ::testing::Values("strict", "cuda"),
                         [](const auto& test) { return test.param; });

/// A membrane pressed onto an obstacle, on a grid of side², with each height bounded by a constraint. With
/// `dense_row` the total height is bounded too.
PatternProblem membrane(Index side, bool dense_row) {
  PatternModel model;
  const Index stretch = model.add_pattern(formula_pattern("SQRT(1 + (X1 - X2)**2)", 2));
  for (Index i = 0; i < side * side; ++i) {
    model.add_variable(0, -infinity, infinity);
    model.add_quadratic(PatternModel::objective, i, i, 0.01);
    model.add_linear(model.add_constraint(std::sin(i), infinity), i, 1);
    for (const Index stride : {1, side}) {
      if (i / stride % side > 0)
        model.add_term(PatternModel::objective, model.add_instance(stretch, std::vector{i, i - stride}));
    }
  }
  const PatternModel::Sum total = model.add_constraint(-infinity, side * side);
  for (Index i = 0; i < (dense_row ? side * side : 1); ++i) model.add_linear(total, i, 1);
  return PatternProblem(model);
}

TEST_P(DeviceSolve, AnIterationAllocatesNothingMovesOnlyScalarsAndSubmitsLittle) {
  for (const char* steps : {"100", "1000"}) {
    const Result result = solve_optimal(pendulum(steps), {.linear_solver = "cusolver"});
    EXPECT_EQ(result.counts.fallback_factorizations, 0);
    EXPECT_EQ(result.counts.analyses, 1);  // the speeds, which have no curvature, are paired from the start
    EXPECT_EQ(result.iterating.allocations, 0);
    EXPECT_LT(result.iterating.bytes_transferred, 1000 * result.iterations);
    EXPECT_LT(result.iterating.synchronisations, 10 * result.iterations);
    EXPECT_LT(result.iterating.submissions, 60 * result.iterations);
    EXPECT_LT(result.iterating.launches, 300 * result.iterations);
  }
}

TEST_P(DeviceSolve, LaunchesDoNotGrowWithTheLengthOfAChain) {
  const auto launches_per_solve = [&](const char* steps) {
    const Result result = solve_optimal(pendulum(steps), {.linear_solver = "cusolver", .kkt = "augmented"});
    return result.iterating.launches / result.counts.triangular_solves;
  };
  EXPECT_LE(launches_per_solve("2000"), launches_per_solve("250") + 5);
}

TEST_P(DeviceSolve, EachFormulationAndFactorizationReachesTheTolerance) {
  for (const char* linear_solver : {"auto", "cusolver", "ldl"}) {
    for (const char* kkt : {"augmented", "condensed"}) {
      const Result result = solve_optimal(pendulum("200"), {.linear_solver = linear_solver, .kkt = kkt});
      EXPECT_EQ(result.linear_solver.ends_with("condensed"), kkt == std::string("condensed"));
      EXPECT_EQ(result.counts.fallback_factorizations, 0);
    }
  }
}

TEST_P(DeviceSolve, ADenseRowRulesOutCondensing) {
  const Options condensed{.kkt = "condensed", .presolve = "off"};
  EXPECT_THAT(solve_optimal(membrane(12, false), condensed).linear_solver, HasSubstr("condensed"));
  EXPECT_THAT(error_of([&] { solve(backend(), membrane(125, true), {.kkt = "condensed"}); }),
              HasSubstr("would be too dense"));
}

// Condensing squares the condition number of these equations, a chain of second differences.
TEST_P(DeviceSolve, TheWholeMatrixIsPivotedOnTheDeviceWhenRefinementFails) {
  constexpr Index n = 3000;
  PatternModel model;
  for (Index j = 0; j < n; ++j)
    model.add_quadratic(PatternModel::objective, model.add_variable(0, -infinity, infinity), j, 1);
  for (Index i = 0; i < n; ++i) {
    const PatternModel::Sum row = model.add_constraint(1e-6, 1e-6);
    for (Index j = std::max(0, i - 1); j <= std::min(n - 1, i + 1); ++j)
      model.add_linear(row, j, j == i ? 2 : -1);
  }
  EXPECT_GT(solve_optimal(PatternProblem(model), {.kkt = "condensed"}).counts.fallback_factorizations, 0);
  EXPECT_THAT(log, HasSubstr("cusolver factorizes it whole"));
}

TEST(DeviceChoice, CudssNeedsCuda) {
  EXPECT_THAT(error_of([] { solve(pendulum("5"), {.linear_solver = "cudss", .device = "cpu"}); }),
              HasSubstr("needs a CUDA device"));
}

// These two run the modules with NVIDIA's own libraries, as far as they go without a GPU.
TEST(Modules, CudaLoadsAndItsErrorsCrossTheBoundary) {
  if (!has_module("libthalweg_cuda.so")) GTEST_SKIP() << "built without CUDA";
  const auto make = reinterpret_cast<Backend* (*)(const CudaSettings*)>(
      module_function("libthalweg_cuda.so", "thalweg_make_cuda_backend", "CUDA"));
  const CudaSettings settings;
  EXPECT_THAT(error_of([&] { delete make(&settings); }),
              ::testing::AnyOf("no error", StartsWith("CUDA cannot find a device: ")));
}

TEST(Modules, CudssLoadsAndAcceptsOurSettings) {
  if (!has_cudss()) GTEST_SKIP() << "built without cuDSS";
  const auto host = make_cpu_backend(1);
  EXPECT_THAT(error_of([&] { make_cudss_solver(*host, {.repeatable = true}); }),
              ::testing::AnyOf("no error", StartsWith("cuDSS cannot start")));
}

}  // namespace
}  // namespace thalweg::testing

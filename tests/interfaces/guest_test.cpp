// The library leaves its host as it found it. CI also runs these under ThreadSanitizer.

#include <gtest/gtest.h>

#include <cmath>
#include <csignal>
#include <cstdlib>
#include <thread>

#include "thalweg/thalweg.hpp"

namespace thalweg::testing {
namespace {

/// An obstacle problem on a cube of this side. From 14 on, it is ordered by METIS.
Model cube(Index side) {
  Model model;
  const Index n = side * side * side;
  const Variables u = model.add_variables(n, {.start = 1, .lower = 0});
  for (Index i = 0; i < n; ++i) {
    model.minimise(cosh(u[i] - std::sin(i)));
    for (const Index stride : {1, side, side * side}) model.minimise(square(u[i] - u[(i + stride) % n]));
  }
  model.add_constraint(u[0] * u[1] == 1);
  return model;
}

TEST(Guest, SolversRunInParallelThreadsOnTheirOwnAndOnASharedModel) {
  const Model shared = cube(14);
  const std::vector<Options> options{{.threads = 1},
                                     {.threads = 1},
                                     {.threads = 1, .method = "chen-goldfarb"},
                                     {.threads = 1, .hessian = "lbfgs"}};
  std::vector<Result> on_shared(options.size()), on_own(options.size());
  {
    std::vector<std::jthread> threads;
    threads.reserve(options.size());
    for (std::size_t k = 0; k < options.size(); ++k) {
      threads.emplace_back([&, k] {
        on_own[k] = solve(cube(3), options[k]);
        on_shared[k] = solve(shared, {.threads = 1});
      });
    }
  }
  const Result alone = solve(shared, {.threads = 1});
  EXPECT_EQ(alone.status, Status::optimal);
  for (std::size_t k = 0; k < options.size(); ++k) {
    EXPECT_EQ(on_shared[k].x, alone.x);
    EXPECT_EQ(on_own[k].x, solve(cube(3), options[k]).x);
  }
}

// NOLINTBEGIN(concurrency-mt-unsafe): these are what the host owns
TEST(Guest, PrintsNothingAndLeavesSignalHandlersAndTheRandomGenerator) {
  struct sigaction own{}, before{}, after{};
  own.sa_sigaction = [](int /*signal*/, siginfo_t* /*info*/, void* /*context*/) {};
  own.sa_flags = SA_SIGINFO;
  sigaction(SIGTERM, &own, &before);
  std::srand(7);
  const int first = std::rand();
  std::srand(7);

  ::testing::internal::CaptureStdout();
  ::testing::internal::CaptureStderr();
  const Result result = solve(cube(14), {.threads = 1});
  EXPECT_EQ(::testing::internal::GetCapturedStdout() + ::testing::internal::GetCapturedStderr(), "");
  sigaction(SIGTERM, &before, &after);
  EXPECT_NE(result.linear_solver.find("METIS"), std::string::npos) << result.linear_solver;
  EXPECT_EQ(after.sa_sigaction, own.sa_sigaction);
  EXPECT_NE(after.sa_flags & SA_SIGINFO, 0);
  EXPECT_EQ(std::rand(), first);
}
// NOLINTEND(concurrency-mt-unsafe)

TEST(Guest, TheIterationCallbackSeesThePointAndCanStop) {
  WarmStart seen;
  const auto until_third = [&](const Progress& now) {
    seen = now.point();
    return now.iteration < 3;
  };
  const Model model = cube(3);
  const Result stopped = solve(model, {.threads = 1}, {.on_iteration = until_third});
  EXPECT_EQ(stopped.status, Status::interrupted);
  EXPECT_EQ(stopped.iterations, 3);
  EXPECT_EQ(Solver({.threads = 1}).resume(model, seen).status, Status::optimal);
}

// A leak on any of these paths fails the run under AddressSanitizer.
TEST(Guest, AnExceptionFromAnyCallReachesTheCallerAndTheSolverLivesOn) {
  struct Own {};
  int calls_left = 0;
  const auto tick = [&] { return --calls_left != 0 ? true : throw Own{}; };
  const CallbackModel model{
      .data = {.x_start = {3}, .x_lower = {0}, .x_upper = {9}},
      .hessian_entries = {.dense = true},
      .objective = [&](auto x, double& f) { return f = std::cosh(x[0] - 1), tick(); },
      .gradient = [&](auto x, auto out) { return out[0] = std::sinh(x[0] - 1), tick(); },
      .hessian = [&](auto x, double weight, auto,
                     auto out) { return out[0] = weight * std::cosh(x[0] - 1), tick(); }};
  const Callbacks callbacks{[&](std::string_view) { tick(); }, [&](const Progress&) { return tick(); }};
  Solver solver({.threads = 1});
  const Result undisturbed = solver.solve(model, callbacks);
  const int calls = -calls_left;
  ASSERT_GT(calls, 20);
  for (int failing = 1; failing <= calls; ++failing) {
    calls_left = failing;
    EXPECT_THROW(solver.solve(model, callbacks), Own);
  }
  EXPECT_EQ(solver.solve(model, callbacks).x, undisturbed.x);
}

}  // namespace
}  // namespace thalweg::testing

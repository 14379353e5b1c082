// How `auto` chooses a GPU, and what it does about one that fails or lies.

#include "algorithms/device_choice.hpp"
#include "algorithms/solve.hpp"
#include "kernels/backend/backends.hpp"
#include "kernels/vector_kernels.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/formula_model.hpp"
#include "tests/support/test_matrix.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

DerivativeStructure structure_of_cube(Index side) {
  const Sparsity graph = mesh(side, 7).sparsity();
  DerivativeStructure structure;
  for (Index i = 0; i < graph.rows(); ++i) {
    for (const Index j : graph.row(i)) {
      if (j < i) structure.hessian.column.push_back(j);
    }
    structure.hessian.end_row();
  }
  return structure;
}

TEST(DeviceChoice, AutoTakesAGpuWhereItIsPredictedToPayAndSaysWhy) {
  const auto present = [] { return make_strict_backend(); };
  const auto absent = []() -> std::unique_ptr<Backend> { throw Error("no driver"); };
  const DerivativeStructure much_fill = structure_of_cube(28);
  const BackendChoice large = choose_backend(much_fill, 1, present);
  EXPECT_THAT(large.backend->traits().description, StartsWith("strict"));
  EXPECT_TRUE(large.is_gpu);
  // This has more variables, but hardly any fill.
  const BackendChoice chain = choose_backend(pendulum("8000").structure(), 1, present);
  EXPECT_THAT(chain.backend->traits().description, StartsWith("cpu"));
  EXPECT_THAT(chain.reason, HasSubstr("predicted"));
  EXPECT_FALSE(choose_backend({}, 1, present).is_gpu);
  const BackendChoice without = choose_backend(much_fill, 1, absent);
  EXPECT_FALSE(without.is_gpu);
  EXPECT_EQ(without.reason, "no driver");
}

/// The problem on the CPU, and a corrupted one on a device.
class BadOnDevice final : public Problem {
 public:
  using Corruption = std::function<void(Backend&, double* gradient)>;
  BadOnDevice(const Problem& problem, Corruption corrupt) : problem_(problem), corrupt_(std::move(corrupt)) {}

  const ProblemData& data() const override { return problem_.data(); }
  const DerivativeStructure& structure() const override { return problem_.structure(); }
  std::unique_ptr<Evaluator> make_evaluator(Backend& backend) const override {
    if (backend.traits().shares_host_memory) return problem_.make_evaluator(backend);
    return std::make_unique<Corrupted>(backend, problem_.make_evaluator(backend), corrupt_);
  }

 private:
  struct Corrupted final : Evaluator {
    Corrupted(Backend& where, std::unique_ptr<Evaluator> sound, const Corruption& how)
        : backend(where), inner(std::move(sound)), corrupt(how) {}
    void evaluate(const double* x, double* constraints) override { inner->evaluate(x, constraints); }
    double objective() override { return inner->objective(); }
    void first_derivatives(double* gradient, double* jacobian) override {
      inner->first_derivatives(gradient, jacobian);
      corrupt(backend, gradient);
    }
    void hessian(double weight, const double* y, const HessianValues& out) override {
      inner->hessian(weight, y, out);
    }

    Backend& backend;
    std::unique_ptr<Evaluator> inner;
    const Corruption& corrupt;
  };

  const Problem& problem_;
  Corruption corrupt_;
};

class GpuGuard : public ::testing::Test {
 protected:
  Result run(const BadOnDevice::Corruption& corrupt) {
    return engine.solve(BadOnDevice(problem, corrupt),
                        {.log = [&](std::string_view line) { (log += line) += '\n'; }});
  }

  static void expect_right(const Result& result) {
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_THAT(result.x, near({1.5, 0.5}, 1e-7));
  }

  PatternProblem problem{
      formula_model({{0, -5, 5}, {0, -5, 5}}, "(X1 - 2)**2 + (X2 - 1)**2", {{"X1 + X2", 2, 2}})};
  Engine engine{BackendChoice{make_strict_backend(), "", true}, {}};
  std::string log;
};

TEST_F(GpuGuard, ARightAnswerIsConfirmed) {
  const Result result = run([](Backend&, double*) {});
  expect_right(result);
  EXPECT_THAT(result.device, StartsWith("strict"));
  EXPECT_THAT(result.warnings, ElementsAre());
  EXPECT_THAT(log, HasSubstr("confirms"));
}

TEST_F(GpuGuard, AWrongAnswerIsMendedOnTheCpu) {
  const BadOnDevice::Corruption tilt = [](Backend& backend, double* gradient) {
    backend.for_each(1, Shift{gradient, 1e-3});
  };
  const Result unguarded = solve(*make_strict_backend(), BadOnDevice(problem, tilt));
  ASSERT_EQ(unguarded.status, Status::optimal);
  ASSERT_GT(std::abs(unguarded.x[0] - 1.5), 1e-4);

  const Result result = run(tilt);
  expect_right(result);
  EXPECT_THAT(result.device, HasSubstr(", then cpu"));
  EXPECT_GT(result.iterations, unguarded.iterations);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("the CPU finds other values")));
}

// This is too slight to count as a wrong value, and yet more than the tolerance allows.
TEST_F(GpuGuard, AnAnswerThatMissesTheTestIsFinishedOnTheCpu) {
  const Result result =
      run([](Backend& backend, double* gradient) { backend.for_each(1, Shift{gradient, 8e-7}); });
  expect_right(result);
  EXPECT_THAT(result.device, HasSubstr(", then cpu"));
  EXPECT_THAT(result.warnings, ElementsAre());
}

TEST_F(GpuGuard, AWrongFailureIsNotReported) {
  const Result result =
      run([](Backend& backend, double* gradient) { backend.for_each(1, Fill{gradient, not_a_number}); });
  expect_right(result);
  EXPECT_THAT(result.warnings, ElementsAre(HasSubstr("the GPU ended evaluation_error")));
}

TEST_F(GpuGuard, AFaultMovesThisSolveAndTheNextToTheCpu) {
  int calls = 0;
  const auto fail_later = [&](Backend&, double*) {
    if (++calls == 4) throw DeviceFault("it fell off the bus");
  };
  const Result result = run(fail_later);
  expect_right(result);
  EXPECT_THAT(result.warnings, ElementsAre(StartsWith("it fell off the bus")));
  EXPECT_THAT(run(fail_later).warnings, ElementsAre());
  EXPECT_EQ(calls, 4);
}

TEST_F(GpuGuard, AnErrorOfTheCallerIsNoFault) {
  EXPECT_EQ(error_of([&] { run([](Backend&, double*) { throw Error("the caller's own"); }); }),
            "the caller's own");
}

}  // namespace
}  // namespace thalweg::testing

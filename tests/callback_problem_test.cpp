#include "problems/callback_problem.hpp"

#include "algorithms/point_evaluation.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;
using In = CallbackModel::In;
using Out = CallbackModel::Out;

bool assign(Out out, const Values& values) {
  EXPECT_EQ(out.size(), values.size());
  std::ranges::copy(values, out.begin());
  return true;
}

/// min x² + x y + 2 y² subject to x y = 2 and x, y ≥ 0, with triplets unsorted, repeated and in both
/// triangles.
CallbackModel untidy_model() {
  return {
      .data = {.x_start = {3, 3}, .x_lower = {0, 0}, .x_upper = {1e20, 1e20}, .c_lower = {2}, .c_upper = {2}},
      .jacobian_entries = {{0, 0, 0}, {1, 0, 1}},
      .hessian_entries = {{1, 0, 0, 1}, {1, 1, 0, 0}},
      .objective =
          [](In x, double& f) {
            f = x[0] * x[0] + x[0] * x[1] + 2 * x[1] * x[1];
            return true;
          },
      .gradient = [](In x, Out out) { return assign(out, {2 * x[0] + x[1], x[0] + 4 * x[1]}); },
      .constraints = [](In x, Out out) { return assign(out, {x[0] * x[1]}); },
      .jacobian = [](In x, Out out) { return assign(out, {x[0] / 4, x[1], 3 * x[0] / 4}); },
      .hessian = [](In, double weight, In y,
                    Out out) { return assign(out, {4 * weight, weight, 2 * weight, y[0]}); }};
}
const Values untidy_solution{std::pow(8, 0.25), std::pow(2, 0.25)};

class HostFunctions : public OnEachBackend {};
THALWEG_ON_EACH_BACKEND(HostFunctions);

TEST_P(HostFunctions, RepeatedTripletsAreSummed) {
  const CallbackProblem problem(untidy_model());
  const PointEvaluation at = evaluate_at(backend(), problem, Values{2, 5}, Values{10}, Values{1, 100});
  EXPECT_THAT(at.jacobian_transpose_y, near({50, 20}, 1e-12));
  EXPECT_THAT(at.hessian_times_v, near({2 + 1100, 11 + 400}, 1e-12));
  EXPECT_THAT(solve(backend(), problem).x, near(untidy_solution, 1e-7));
}

TEST(CallbackProblem, DenseDerivativesNeedNoLists) {
  CallbackModel model = untidy_model();
  model.jacobian_entries = model.hessian_entries = {.dense = true};
  model.jacobian = [](In x, Out out) { return assign(out, {x[1], x[0]}); };
  model.hessian = [](In, double weight, In y, Out out) {
    return assign(out, {2 * weight, weight + y[0], 4 * weight});
  };
  EXPECT_THAT(solve(CallbackProblem(model)).x, near(untidy_solution, 1e-7));
}

TEST(CallbackProblem, AMissingHessianIsApproximated) {
  CallbackModel model = untidy_model();
  model.hessian = nullptr;
  const Result result = solve(CallbackProblem(model));
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_THAT(result.x, near(untidy_solution, 1e-6));
}

TEST(CallbackProblem, AFailingCallbackShortensTheStepOrIsNamed) {
  CallbackModel model = untidy_model();
  int calls = 0;
  model.gradient = [&, gradient = model.gradient](In x, Out out) {
    return ++calls % 3 != 0 && gradient(x, out);
  };
  EXPECT_THAT(solve(CallbackProblem(model)).x, near(untidy_solution, 1e-6));
  EXPECT_GT(calls, 6);

  model.constraints = [](In, Out) { return false; };
  model.data.constraint_names = {"AREA"};
  const Result result = solve(CallbackProblem(model));
  EXPECT_EQ(result.status, Status::evaluation_error);
  EXPECT_THAT(result.message, HasSubstr("constraint AREA"));
}

TEST(CallbackProblem, FaultsInTheModelAreNamed) {
  const auto refusal = [](const std::function<void(CallbackModel&)>& spoil) {
    CallbackModel model = untidy_model();
    spoil(model);
    return error_of([&] { const CallbackProblem problem(model); });
  };
  EXPECT_THAT(refusal([](auto& model) { model.jacobian_entries.columns[2] = 2; }),
              HasSubstr("entry 2 of the Jacobian is at (0, 2)"));
  EXPECT_THAT(refusal([](auto& model) { model.hessian_entries.rows[1] = -1; }),
              HasSubstr("entry 1 of the Hessian"));
  EXPECT_THAT(refusal([](auto& model) { model.hessian_entries.rows.pop_back(); }),
              HasSubstr("3 row indices but 4"));
  EXPECT_THAT(refusal([](auto& model) { model.data.x_upper.clear(); }), HasSubstr("x_upper has 0 values"));
  EXPECT_THAT(refusal([](auto& model) { model.jacobian = nullptr; }), HasSubstr("their Jacobian"));
}

// The count wraps to a positive 32-bit number.
TEST(CallbackProblem, AHugeDenseJacobianIsRefusedBeforeItIsBuilt) {
  CallbackModel model = untidy_model();
  model.data.x_start = model.data.x_lower = model.data.x_upper = Values(3'000'000);
  model.data.c_lower = model.data.c_upper = Values(6442);
  model.jacobian_entries = {.dense = true};
  EXPECT_THAT(error_of([&] { const CallbackProblem problem(std::move(model)); }),
              HasSubstr("too many entries in the Jacobian: 19326000000"));
}

}  // namespace
}  // namespace thalweg::testing

#include "problems/callbacks/callback_problem.hpp"

#include <thread>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/array.hpp"
#include "kernels/backend/backends.hpp"
#include "tests/support/solving.hpp"
#include "thalweg/thalweg.hpp"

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

TEST_P(HostFunctions, ScalesChangeThePathAndNotTheAnswer) {
  CallbackModel model = untidy_model();
  model.data.x_upper[0] = 1.5;
  const Result plain = solve(backend(), CallbackProblem(model));
  model.data.objective_scale = 0.01;
  model.data.variable_scales = {1000, 0.001};
  model.data.constraint_scales = {50};
  const Result scaled = solve(backend(), CallbackProblem(model));
  EXPECT_EQ(scaled.status, Status::optimal);
  EXPECT_LE(solved_test_error(CallbackProblem(model), scaled), 1e-8);
  EXPECT_NE(scaled.x, plain.x);
  EXPECT_THAT(scaled.x, near(plain.x, 1e-6));
  EXPECT_THAT(scaled.z, near(plain.z, 1e-6));
  model.data.variable_scales[1] = 0;
  EXPECT_THAT(error_of([&] { solve(model); }), HasSubstr("the scale of variable x[1] is 0"));
}

/// The same model with its arrays in a device's memory, which it reaches only by counted copies.
CallbackModel on_device(Backend& device, std::int64_t& bytes_copied) {
  CallbackModel model = untidy_model();
  const auto down = [&](In in) {
    Values values(in.size());
    fetch(device, in.data(), values);
    bytes_copied += static_cast<std::int64_t>(in.size_bytes());
    return values;
  };
  const auto through_host = [&](Out out, const auto& fill) {
    Values values(out.size());
    fill(Out(values));
    send(device, values, out.data());
    bytes_copied += static_cast<std::int64_t>(out.size_bytes());
    return true;
  };
  model.objective = [=, host = model.objective](In x, double& f) { return host(down(x), f); };
  for (auto* function : {&model.gradient, &model.constraints, &model.jacobian})
    *function = [=, host = *function](In x, Out out) {
      return through_host(out, [&](Out values) { host(down(x), values); });
    };
  model.hessian = [=, host = model.hessian](In x, double weight, In y, Out out) {
    return through_host(out, [&](Out values) { host(down(x), weight, down(y), values); });
  };
  return model;
}

TEST(CallbackProblem, DeviceCallbacksGetTheSolversOwnArraysOrElseCopies) {
  const auto device = make_strict_backend();
  std::int64_t by_callbacks = 0;
  const CallbackProblem problem(on_device(*device, by_callbacks), device.get());
  const Vector x(*device, Values{2, 5});
  Vector constraints(*device, 1), gradient(*device, 2), jacobian(*device, 2);
  const auto evaluator = problem.make_evaluator(*device);
  const Activity before = device->activity();
  EXPECT_EQ(evaluator->values(x.data(), constraints.data()), 64);
  evaluator->first_derivatives(gradient.data(), jacobian.data());
  EXPECT_EQ(device->activity().since(before).bytes_transferred, by_callbacks);
  EXPECT_EQ(jacobian.download(), (Values{5, 2}));
  EXPECT_THAT(solve(*device, problem).x, near(untidy_solution, 1e-7));
  EXPECT_THAT(solve(problem, {.device = "cpu"}).x, near(untidy_solution, 1e-7));
}

TEST(CallbackProblem, TheDerivativeCheckerNamesTheWrongEntry) {
  const auto findings = [](const std::function<void(CallbackModel&)>& spoil) {
    CallbackModel model = untidy_model();
    model.data.variable_names = {"width", "height"};
    spoil(model);
    std::vector<std::string> messages;
    for (const WrongDerivative& entry : check_derivatives(model)) messages.push_back(entry.message);
    return messages;
  };
  using ::testing::ElementsAre;
  EXPECT_THAT(findings([](auto&) {}), ElementsAre());
  EXPECT_THAT(findings([](auto& model) {
                model.gradient = [](In x, Out out) { return assign(out, {2 * x[0] + x[1], 5 * x[1]}); };
              }),
              ElementsAre(HasSubstr("gradient entry 1, by height, is ")));
  EXPECT_THAT(findings([](auto& model) { model.jacobian_entries.columns[1] = 1; }),
              ElementsAre(HasSubstr("Jacobian entry (0, 0), of c[0] by width, is not among the triplets"),
                          HasSubstr("Jacobian entry (0, 1)")));
  EXPECT_THAT(
      findings([](auto& model) {
        model.hessian = [](In, double weight, In y, Out out) {
          return assign(out, {4, weight, 2 * weight, y[0]});
        };
      }),
      ElementsAre("Hessian entry (1, 1), by height and height, is 4, but finite differences give 2.8"));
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

TEST(CallbackProblem, NoFactorizationStartsAfterTheTimeLimit) {
  CallbackModel model = untidy_model();
  model.hessian = [](In, double, In, Out out) {
    std::this_thread::sleep_for(std::chrono::milliseconds(300));
    return assign(out, {-1e9, 0, -1e9, 0});  // which would take many shifts
  };
  const Result result = solve(model, {.time_limit = 0.2});
  EXPECT_EQ(result.status, Status::time_limit);
  EXPECT_LE(result.counts.factorizations, 1);
  EXPECT_EQ(result.x, model.data.x_start);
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

// thalweg's C interface and the stand-in for Ipopt's, through their shared libraries.

#include <IpStdCInterface.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <array>
#include <stdexcept>

#include "thalweg/thalweg.h"

// Minimise x² + y² subject to x y = 4 and x ≥ 4. At (4, 1), λ = −½ and the bound's multiplier is 7½.

namespace {

using ::testing::HasSubstr;
using Pair = std::array<double, 2>;

auto close_to(const Pair& expected) { return ::testing::Pointwise(::testing::DoubleNear(1e-6), expected); }

int circle(const double* x, double* out, void* /*user*/) { return out[0] = x[0] * x[0] + x[1] * x[1], 1; }
int circle_gradient(const double* x, double* out, void* /*user*/) {
  return out[0] = 2 * x[0], out[1] = 2 * x[1], 1;
}
int product(const double* x, double* out, void* /*user*/) { return out[0] = x[0] * x[1], 1; }
int product_gradient(const double* x, double* out, void* /*user*/) { return out[0] = x[1], out[1] = x[0], 1; }
int curvature(const double* /*x*/, double weight, const double* y, double* out, void* /*user*/) {
  return out[0] = out[2] = 2 * weight, out[1] = y[0], 1;
}

class CInterface : public ::testing::Test {
 protected:
  CInterface() {
    const Pair start{5, 5}, lower{4, -1e20};
    const double four = 4;
    thalweg_set_variables(solver, 2, start.data(), lower.data(), nullptr);
    thalweg_set_objective(solver, 0, circle, circle_gradient);
    thalweg_set_constraints(solver, 1, &four, &four, product);
    thalweg_set_jacobian(solver, 2, std::array{1, 1}.data(), std::array{1, 2}.data(), 1, product_gradient);
    thalweg_set_hessian(solver, 3, std::array{0, 1, 1}.data(), std::array{0, 0, 1}.data(), 0, curvature);
  }
  ~CInterface() override { thalweg_destroy(solver); }

  std::string log;
  thalweg_solver* solver = thalweg_create(&log);
};

TEST_F(CInterface, SolvesLogsStopsAndResumes) {
  thalweg_set_log(solver, [](const char* line, void* user) { *static_cast<std::string*>(user) += line; });
  EXPECT_EQ(thalweg_check_derivatives(solver, 1e-5), 0);
  ASSERT_EQ(thalweg_solve(solver), THALWEG_OPTIMAL) << thalweg_message(solver);
  Pair x{}, z{};
  double objective = 0, y = 0;
  thalweg_get_solution(solver, &objective, x.data(), &y, z.data(), nullptr);
  EXPECT_THAT(x, close_to({4, 1}));
  EXPECT_THAT(z, close_to({-7.5, 0}));
  EXPECT_THAT((Pair{objective, y}), close_to({17, -0.5}));
  EXPECT_THAT(log, HasSubstr("stationarity"));
  EXPECT_EQ(thalweg_resume(solver, x.data(), &y, z.data()), THALWEG_OPTIMAL);
  EXPECT_EQ(thalweg_iterations(solver), 0);
  thalweg_set_iteration_callback(
      solver, [](int iteration, double, double, double, void*) { return iteration < 1 ? 1 : 0; });
  EXPECT_EQ(thalweg_solve(solver), THALWEG_INTERRUPTED);
}

TEST_F(CInterface, GivesTheEvidenceOfAConflict) {
  const Pair start{5, -5}, lower{4, -9}, upper{9, -1};
  thalweg_set_variables(solver, 2, start.data(), lower.data(), upper.data());
  ASSERT_EQ(thalweg_solve(solver), THALWEG_INFEASIBLE);
  Pair z{}, ray{7, 7};
  double y = 0;
  thalweg_get_evidence(solver, nullptr, &y, z.data(), ray.data());
  EXPECT_EQ(y, -1);
  EXPECT_THAT(z, close_to({-1, 4}));
  EXPECT_THAT(ray, close_to({0, 0}));
}

TEST_F(CInterface, ErrorsAndExceptionsBecomeACodeAndAMessage) {
  const auto message_for = [&](int code) {
    return std::string(code == THALWEG_ERROR ? thalweg_message(solver) : "no error");
  };
  EXPECT_THAT(message_for(thalweg_get_solution(solver, nullptr, nullptr, nullptr, nullptr, nullptr)),
              HasSubstr("no solution"));
  EXPECT_THAT(message_for(thalweg_set_option(solver, "tol", "big")), HasSubstr("option tol cannot be 'big'"));
  EXPECT_THAT(message_for(thalweg_set_jacobian(solver, 2, nullptr, nullptr, 0, product_gradient)),
              HasSubstr("NULL"));
  thalweg_set_objective(
      solver, 0, [](const double*, double*, void*) -> int { throw std::logic_error("ours"); },
      circle_gradient);
  EXPECT_EQ(message_for(thalweg_solve(solver)), "ours");
  EXPECT_EQ(thalweg_solve(nullptr), THALWEG_ERROR);
}

class IpoptStandIn : public ::testing::TestWithParam<int> {
 protected:
  IpoptStandIn() {
    Pair lower{4, -1e19}, upper{2e19, 1e19};
    double four = 4;
    problem = CreateIpoptProblem(
        2, lower.data(), upper.data(), 1, &four, &four, 2, 3, GetParam(),
        [](int, double* at, bool new_x, double* out, void* self) {
          return see(self, at, new_x) && circle(at, out, self) != 0;
        },
        [](int, double* at, bool new_x, int, double* out, void* self) {
          return see(self, at, new_x) && product(at, out, self) != 0;
        },
        [](int, double* at, bool new_x, double* out, void* self) {
          return see(self, at, new_x) && circle_gradient(at, out, self) != 0;
        },
        [](int, double* at, bool new_x, int, int, int* rows, int* columns, double* out, void* self) {
          return out == nullptr ? list({{0, 0}, {0, 1}}, rows, columns)
                                : see(self, at, new_x) && product_gradient(at, out, self) != 0;
        },
        [](int, double* at, bool new_x, double weight, int, double* multipliers, bool, int, int* rows,
           int* columns, double* out, void* self) {
          return out == nullptr ? list({{0, 0}, {1, 0}, {1, 1}}, rows, columns)
                                : see(self, at, new_x) && curvature(at, weight, multipliers, out, self) != 0;
        });
    set("print_level", "0");
  }
  ~IpoptStandIn() override { FreeIpoptProblem(problem); }

  /// A program that caches by `new_x` must never be left with stale values.
  static bool see(void* erased, const double* at, bool new_x) {
    auto& self = *static_cast<IpoptStandIn*>(erased);
    if (new_x) self.cached = {at[0], at[1]};
    EXPECT_EQ(self.cached, (Pair{at[0], at[1]}));
    return self.defined;
  }

  static bool list(const std::vector<std::pair<int, int>>& entries, int* rows, int* columns) {
    for (const auto& [row, column] : entries) {
      *rows++ = row + GetParam();
      *columns++ = column + GetParam();
    }
    return true;
  }

  bool set(std::string name, std::string value) const {
    return AddIpoptStrOption(problem, name.data(), value.data());
  }
  int solve() {
    return IpoptSolve(problem, x.data(), &constraint, &objective, &y, z_lower.data(), z_upper.data(), this);
  }

  IpoptProblem problem;
  Pair x{5, 5}, z_lower{}, z_upper{}, cached{};
  double constraint = 0, objective = 0, y = 0;
  bool defined = true;
};
INSTANTIATE_TEST_SUITE_P(IndexStyles, IpoptStandIn, ::testing::Values(0, 1));

TEST_P(IpoptStandIn, GivesIpoptsMultipliersWithAndWithoutScaling) {
  for (const char* scaling : {"gradient-based", "user-scaling"}) {
    x = {5, 5};
    set("nlp_scaling_method", scaling);
    ASSERT_TRUE(SetIpoptProblemScaling(problem, 0.1, Pair{50, 0.2}.data(), Pair{30}.data()));
    ASSERT_EQ(solve(), Solve_Succeeded);
    EXPECT_THAT(x, close_to({4, 1}));
    EXPECT_THAT((Pair{objective, constraint}), close_to({17, 4}));
    EXPECT_THAT((Pair{y, z_lower[0]}), close_to({-0.5, 7.5}));
    EXPECT_THAT(z_upper, close_to({0, 0}));
  }
}

TEST_P(IpoptStandIn, FailuresHaveIpoptsCodes) {
  ::testing::internal::CaptureStderr();
  EXPECT_FALSE(set("no_such_option", "1"));
  EXPECT_FALSE(GetIpoptCurrentIterate(problem, false, 2, x.data(), nullptr, nullptr, 1, nullptr, nullptr));
  EXPECT_EQ(CreateIpoptProblem(0, nullptr, nullptr, 0, nullptr, nullptr, 0, 0, 0, nullptr, nullptr, nullptr,
                               nullptr, nullptr),
            nullptr);
  set("max_iter", "1");
  EXPECT_EQ(solve(), Maximum_Iterations_Exceeded);
  SetIntermediateCallback(problem,
                          [](int, int, double, double, double, double, double, double, double, double, int,
                             void*) -> bool { throw std::logic_error("ours"); });
  EXPECT_EQ(solve(), NonIpopt_Exception_Thrown);
  defined = false;
  EXPECT_EQ(solve(), Invalid_Number_Detected);
  x[0] = std::numeric_limits<double>::quiet_NaN();
  EXPECT_EQ(solve(), Invalid_Problem_Definition);
  set("option_file_name", "no such file");
  EXPECT_EQ(solve(), Invalid_Option);
  EXPECT_THAT(::testing::internal::GetCapturedStderr(),
              ::testing::AllOf(HasSubstr("no_such_option"), HasSubstr("no such file: cannot open")));
}

}  // namespace

// What the stand-in's C++ interface has in common with Ipopt's. This file compiles and passes with either.

#include <coin-or/IpBlas.hpp>
#include <coin-or/IpOrigIpoptNLP.hpp>
#include <coin-or/IpTNLPAdapter.hpp>
#include <filesystem>
#include <fstream>

#include "tnlp_fixture.hpp"

namespace tnlp_test {

using namespace Ipopt;
using testing::HasSubstr;

TEST_F(Tnlp, GivesTheSolutionWithItsMultipliers) {
  ASSERT_EQ(solve(), Solve_Succeeded);
  expect_solution();
  EXPECT_THAT(model->g, is_near({25, 40}));
  EXPECT_THAT(model->y, is_near(multipliers));
  EXPECT_THAT(model->z_lower, is_near({1.0878712, 0, 0, 0}));
  EXPECT_THAT(model->z_upper, is_near({0, 0, 0, 0}));
  EXPECT_FALSE(model->was_asked_for_multipliers);
}

TEST_F(Tnlp, CountsFromOneInFortranStyle) {
  model->style = TNLP::FORTRAN_STYLE;
  ASSERT_EQ(solve(), Solve_Succeeded);
  expect_solution();
}

TEST_F(Tnlp, LimitedMemoryLeavesTheHessianAlone) {
  options->SetStringValue("hessian_approximation", "limited-memory");
  ASSERT_EQ(solve(), Solve_Succeeded);
  expect_solution();
  EXPECT_EQ(model->hessian_calls, 0);
}

TEST_F(Tnlp, DifferencesStandInForFirstDerivatives) {
  options->SetStringValue("hessian_approximation", "limited-memory");
  options->SetStringValue("gradient_approximation", "finite-difference-values");
  options->SetStringValue("jacobian_approximation", "finite-difference-values");
  options->SetNumericValue("tol", 1e-6);
  ASSERT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(model->x, is_near(solution, 1e-4));
  EXPECT_EQ(model->gradient_calls + model->jacobian_calls, 0);
}

TEST_F(Tnlp, ANegativeScaleMaximises) {
  model->sign = -1;
  options->SetNumericValue("obj_scaling_factor", -1);
  ASSERT_EQ(solve(), Solve_Succeeded);
  expect_solution();
  EXPECT_THAT(model->y, is_near({-multipliers[0], -multipliers[1]}));
  EXPECT_THAT(model->z_lower, is_near({-1.0878712, 0, 0, 0}));
  EXPECT_NEAR(application->Statistics()->FinalScaledObjective(), optimum, 1e-5);
}

TEST_F(Tnlp, AWarmStartSavesIterations) {
  ASSERT_EQ(solve(), Solve_Succeeded);
  const SmartPtr<SolveStatistics> cold = application->Statistics();
  options->SetStringValue("warm_start_init_point", "yes");
  options->SetNumericValue("mu_init", 1e-6);
  options->SetNumericValue("warm_start_bound_push", 1e-8);
  options->SetNumericValue("warm_start_mult_bound_push", 1e-8);
  model->least_product = 25.01;
  ASSERT_EQ(application->ReOptimizeTNLP(model), Solve_Succeeded);
  EXPECT_TRUE(model->was_asked_for_multipliers);
  EXPECT_NEAR(model->objective, optimum - 0.01 * multipliers[0], 1e-5);
  EXPECT_LE(2 * application->Statistics()->IterationCount(), cold->IterationCount());
  EXPECT_NEAR(cold->FinalObjective(), optimum, 1e-5);
}

TEST_F(Tnlp, SolvingAgainNeedsTheSameModel) {
  EXPECT_THROW(application->ReOptimizeTNLP(model), INVALID_WARMSTART);
  ASSERT_EQ(solve(), Solve_Succeeded);
  EXPECT_THROW(application->ReOptimizeTNLP(new Hs71), INVALID_WARMSTART);
}

TEST_F(Tnlp, SolvingAgainHeedsNewOptions) {
  options->SetIntegerValue("max_iter", 2);
  ASSERT_EQ(solve(), Maximum_Iterations_Exceeded);
  EXPECT_EQ(model->status, MAXITER_EXCEEDED);
  EXPECT_EQ(model->iterations, 2);
  options->SetIntegerValue("max_iter", 100);
  ASSERT_EQ(application->ReOptimizeTNLP(model), Solve_Succeeded);
  expect_solution();
}

TEST_F(Tnlp, TheCallbackSeesTheIterateInBothUnits) {
  options->SetStringValue("nlp_scaling_method", "user-scaling");
  Index calls = 0;
  Numbers x(4), scaled_x(4), g(2), scaled_g(2), y(2), scaled_y(2), violations(2), gradient(4);
  model->watch = [&](Index iteration, Number value, const IpoptData* data, IpoptCalculatedQuantities* now) {
    EXPECT_EQ(iteration, calls++);
    EXPECT_EQ(data->iter_count(), iteration);
    EXPECT_TRUE(
        model->get_curr_iterate(data, now, false, 4, x.data(), nullptr, nullptr, 2, g.data(), y.data()));
    EXPECT_TRUE(model->get_curr_iterate(data, now, true, 4, scaled_x.data(), nullptr, nullptr, 2,
                                        scaled_g.data(), scaled_y.data()));
    EXPECT_TRUE(model->get_curr_violations(data, now, false, 4, nullptr, nullptr, nullptr, nullptr,
                                           gradient.data(), 2, violations.data(), nullptr));
    EXPECT_NEAR(value, x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], 1e-9);
    EXPECT_NEAR(now->unscaled_curr_f(), value, 1e-9);
    EXPECT_NEAR(now->curr_f(), 4 * value, 1e-9);
    EXPECT_NEAR(g[0], x[0] * x[1] * x[2] * x[3], 1e-9);
    EXPECT_THAT(violations, is_near({std::max(0.0, 25 - g[0]), std::abs(g[1] - 40)}, 1e-6));
    EXPECT_NEAR(now->unscaled_curr_nlp_constraint_violation(NORM_1), violations[0] + violations[1], 1e-6);
    EXPECT_THAT(scaled_x, is_near({2 * x[0], 2 * x[1], 2 * x[2], 2 * x[3]}));
    EXPECT_THAT(scaled_g, is_near({g[0] / 8, g[1] / 8}));
    EXPECT_THAT(scaled_y, is_near({32 * y[0], 32 * y[1]}));
    return true;
  };
  ASSERT_EQ(solve(), Solve_Succeeded);
  expect_solution();
  EXPECT_EQ(calls, model->iterations + 1);
  EXPECT_THAT(y, is_near(multipliers));
  EXPECT_THAT(gradient, is_near({0, 0, 0, 0}));
  EXPECT_NEAR(application->Statistics()->FinalScaledObjective(), 4 * optimum, 1e-4);
}

TEST_F(Tnlp, OlderProgramsReadTheIterateThroughTheAdapter) {
  Numbers x(4), lower(4), upper(4), y(2);
  Index calls = 0;
  model->watch = [&](Index, Number value, const IpoptData* data, IpoptCalculatedQuantities* now) {
    auto* original = dynamic_cast<OrigIpoptNLP*>(GetRawPtr(now->GetIpoptNLP()));
    auto* adapter = dynamic_cast<TNLPAdapter*>(GetRawPtr(original->nlp()));
    const Vector& kept = *data->curr()->x();
    adapter->ResortG(*data->curr()->y_c(), *data->curr()->y_d(), y.data());
    adapter->ResortBounds(*data->curr()->z_L(), lower.data(), *data->curr()->z_U(), upper.data());
    adapter->ResortX(kept, x.data());
    EXPECT_NEAR(value, x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2], 1e-9);
    calls = original->h_evals();
    EXPECT_GT(std::min({original->f_evals(), original->grad_f_evals(), original->c_evals(),
                        original->d_evals(), original->jac_c_evals(), original->jac_d_evals()}),
              data->iter_count() - 1);
    return true;
  };
  ASSERT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(x, is_near(solution));
  EXPECT_THAT(y, is_near(multipliers));
  EXPECT_THAT(lower, is_near({1.087871, 0, 0, 0}));
  EXPECT_THAT(upper, is_near({0, 0, 0, 0}));
  EXPECT_EQ(calls, model->hessian_calls);
}

TEST_F(Tnlp, OptionsAreListedWithTheirTypes) {
  const SmartPtr<RegisteredOptions> registered = application->RegOptions();
  registered->AddIntegerOption("our_rounds", "", 3);
  EXPECT_GT(registered->RegisteredOptionsList().size(), 250U);
  for (const auto& [name, type] : {std::pair{"tol", OT_Number},
                                   {"max_iter", OT_Integer},
                                   {"mu_strategy", OT_String},
                                   {"watchdog_trial_iter_max", OT_Integer},
                                   {"our_rounds", OT_Integer}}) {
    EXPECT_EQ(registered->RegisteredOptionsList().at(name)->Name(), name);
    EXPECT_EQ(registered->GetOption(name)->Type(), type) << name;
  }
  EXPECT_TRUE(IsNull(registered->GetOption("no_such_option")));
  EXPECT_TRUE(options->SetStringValue("quality_function_balancing_term", "cubic"));
  EXPECT_TRUE(options->SetStringValue("constraint_violation_norm_type", "max-norm"));
}

TEST(IpoptBlas, WorksOnEntriesAStepApart) {
  const Numbers x = {3, 9, -4, 9};
  Numbers y(4, 1);
  EXPECT_EQ(IpBlasNrm2(2, x.data(), 2), 5);
  EXPECT_EQ(IpBlasAsum(2, x.data(), 2), 7);
  EXPECT_EQ(IpBlasIamax(2, x.data(), 2), 2);
  IpBlasCopy(2, x.data(), 0, y.data(), 2);
  IpBlasAxpy(2, 10, x.data(), 2, y.data(), 1);
  IpBlasScal(2, -1, y.data(), 3);
  EXPECT_THAT(y, is_near({-33, -39, 3, -1}));
  EXPECT_EQ(IpBlasDot(2, x.data(), 2, y.data(), 1), 57);
}

TEST_F(Tnlp, TheCallbackCanStopTheSolve) {
  model->watch = [](Index iteration, auto...) { return iteration < 3; };
  EXPECT_EQ(solve(), User_Requested_Stop);
  EXPECT_EQ(model->status, USER_REQUESTED_STOP);
  EXPECT_EQ(model->iterations, 3);
}

TEST_F(Tnlp, ReportsInfeasibility) {
  model->least_product = 1000;
  EXPECT_EQ(solve(), Infeasible_Problem_Detected);
  EXPECT_EQ(model->status, LOCAL_INFEASIBILITY);
  Number dual = 0, constraints = 0, bounds = 0, complementarity = 0, overall = 0;
  application->Statistics()->Infeasibilities(dual, constraints, bounds, complementarity, overall);
  EXPECT_NEAR(constraints, std::max(1000 - model->g[0], std::abs(model->g[1] - 40)), 1e-3);
}

TEST_F(Tnlp, KeepsStatistics) {
  EXPECT_TRUE(IsNull(application->Statistics()));
  const Number before = WallclockTime();
  ASSERT_EQ(solve(), Solve_Succeeded);
  const SmartPtr<SolveStatistics> statistics = application->Statistics();
  EXPECT_EQ(statistics->IterationCount(), model->iterations);
  EXPECT_EQ(application->IpoptDataObject()->iter_count(), model->iterations);
  EXPECT_GT(statistics->TotalWallclockTime(), 0);
  EXPECT_LE(statistics->TotalWallclockTime(), WallclockTime() - before);
  Index objective = 0, constraints = 0, gradient = 0, jacobian = 0, hessian = 0;
  statistics->NumberOfEvaluations(objective, constraints, gradient, jacobian, hessian);
  EXPECT_EQ(hessian, model->hessian_calls);
  EXPECT_THAT((std::vector{objective, constraints, gradient, jacobian}),
              testing::Each(testing::Gt(model->iterations)));
  Numbers errors(5, 1);
  statistics->Infeasibilities(errors[0], errors[1], errors[2], errors[3], errors[4]);
  EXPECT_THAT(errors, is_near(Numbers(5), 1e-6));
}

TEST_F(Tnlp, ExceptionsBecomeStatusesOrPassThrough) {
  model->watch = [](auto...) -> bool { throw std::range_error("the program's own"); };
  application->RethrowNonIpoptException(false);
  EXPECT_EQ(solve(), NonIpopt_Exception_Thrown);
  EXPECT_FALSE(application->RethrowNonIpoptException(true));
  EXPECT_THROW(solve(), std::range_error);
  DECLARE_STD_EXCEPTION(TOO_HOT);
  model->watch = [](auto...) -> bool { THROW_EXCEPTION(TOO_HOT, "the reactor melts"); };
  EXPECT_EQ(solve(), Unrecoverable_Exception);
  model->watch = nullptr;
  EXPECT_EQ(solve(), Solve_Succeeded);
}

TEST_F(Tnlp, AModelThatWithholdsItsBoundsIsNotSolved) {
  model->gives_bounds = false;
  EXPECT_EQ(solve(), Unrecoverable_Exception);
  EXPECT_EQ(model->status, UNASSIGNED);
}

TEST_F(Tnlp, EachDerivativeThatIsWithheldHasItsCode) {
  options->SetIntegerValue("max_iter", 50);
  model->gives_hessian = false;
  EXPECT_EQ(solve(), Invalid_Number_Detected);
  model->gives_hessian_structure = false;
  EXPECT_EQ(solve(), Invalid_Option);
  model->gives_jacobian_structure = false;
  EXPECT_EQ(solve(), Unrecoverable_Exception);
}

TEST_F(Tnlp, OptionsAreCheckedAndReadBack) {
  Number number = 0;
  Index whole = 0;
  std::string word;
  bool flag = true;
  EXPECT_FALSE(options->GetNumericValue("tol", number, ""));
  EXPECT_EQ(number, 1e-8);
  EXPECT_FALSE(options->GetIntegerValue("max_iter", whole, ""));
  EXPECT_EQ(whole, 3000);
  EXPECT_FALSE(options->GetBoolValue("warm_start_init_point", flag, ""));
  EXPECT_FALSE(flag);

  EXPECT_FALSE(options->SetNumericValue("tolerance", 1));
  EXPECT_FALSE(options->SetNumericValue("tol", -1));
  EXPECT_FALSE(options->SetStringValue("mu_strategy", "bold"));
  EXPECT_THROW(options->GetNumericValue("tolerance", number, ""), OPTION_INVALID);
  EXPECT_THROW(options->GetNumericValue("mu_strategy", number, ""), OPTION_INVALID);

  EXPECT_TRUE(options->SetNumericValue("tol", 0.25));
  EXPECT_TRUE(options->SetNumericValueIfUnset("tol", 0.5));
  EXPECT_TRUE(options->GetNumericValue("tol", number, "resto."));
  EXPECT_EQ(number, 0.25);
  EXPECT_TRUE(options->SetStringValue("mu_strategy", "Adaptive"));
  EXPECT_TRUE(options->GetEnumValue("mu_strategy", whole, ""));
  EXPECT_EQ(whole, 1);
  options->PrintList(word);
  EXPECT_THAT(word, HasSubstr("tol = 0.25"));
  EXPECT_TRUE(options->UnsetValue("tol"));
  EXPECT_FALSE(options->GetNumericValue("tol", number, ""));
}

TEST_F(Tnlp, AnOptionFileHasTheLastWord) {
  std::istringstream file("# a comment\nmax_iter 1\nresto.tol 1d-3\n");
  options->SetIntegerValue("max_iter", 50);
  ASSERT_EQ(application->Initialize(file), Solve_Succeeded);
  options->SetIntegerValue("max_iter", 60);
  EXPECT_EQ(application->OptimizeTNLP(model), Maximum_Iterations_Exceeded);
  Number tolerance = 0;
  EXPECT_TRUE(options->GetNumericValue("tol", tolerance, "resto."));
  EXPECT_EQ(tolerance, 1e-3);
  std::istringstream bad("tolerance 1\n");
  EXPECT_EQ(application->Initialize(bad), Invalid_Option);
  EXPECT_EQ(application->Initialize("there is no such file"), Solve_Succeeded);
}

TEST_F(Tnlp, AnOptionFileCanNameAnOutputFile) {
  const std::string stem = testing::TempDir() + "tnlp-" + std::to_string(getpid());
  std::ofstream(stem + ".opt") << "output_file " << stem << ".log\nfile_print_level 5\n";
  options->SetStringValue("option_file_name", stem + ".opt");
  ASSERT_EQ(application->Initialize(), Solve_Succeeded);
  ASSERT_EQ(application->OptimizeTNLP(model), Solve_Succeeded);
  log << std::ifstream(stem + ".log").rdbuf();
  EXPECT_THAT(log.str(), HasSubstr("iter    objective"));
  EXPECT_THAT(log.str(), HasSubstr("EXIT: Optimal Solution Found."));
  for (const char* ending : {".opt", ".log"}) std::filesystem::remove(stem + ending);
}

TEST_F(Tnlp, AProgramRegistersOptionsOfItsOwn) {
  application->RegOptions()->AddStringOption2("mesh", "", "coarse", "coarse", "few cells", "fine", "many");
  application->RegOptions()->AddLowerBoundedNumberOption("load", "", 0, true, 2.5);
  application->RegOptions()->AddBoundedIntegerOption("stages", "", 1, 9, 3);
  EXPECT_FALSE(options->SetNumericValue("load", 0));
  EXPECT_FALSE(options->SetIntegerValue("stages", 10));
  EXPECT_FALSE(options->SetStringValue("mesh", "many"));
  std::istringstream file("mesh fine\nstages 9");
  ASSERT_EQ(application->Initialize(file), Solve_Succeeded);
  std::string mesh;
  Number load = 0;
  EXPECT_TRUE(options->GetStringValue("mesh", mesh, ""));
  EXPECT_EQ(mesh, "fine");
  EXPECT_FALSE(options->GetNumericValue("load", load, ""));
  EXPECT_EQ(load, 2.5);
  EXPECT_EQ(application->OptimizeTNLP(model), Solve_Succeeded);
}

TEST_F(Tnlp, ACloneHasItsOwnOptions) {
  ASSERT_EQ(application->Initialize(""), Solve_Succeeded);
  options->SetIntegerValue("max_iter", 1);
  const SmartPtr<IpoptApplication> clone = application->clone();
  options->SetIntegerValue("max_iter", 100);
  EXPECT_EQ(clone->OptimizeTNLP(new Hs71), Maximum_Iterations_Exceeded);
  EXPECT_EQ(application->OptimizeTNLP(model), Solve_Succeeded);
  EXPECT_TRUE(clone->Jnlst() == application->Jnlst());
}

TEST_F(Tnlp, PrintLevelSilencesOnlyTheSolverOnTheConsole) {
  log_to(log, J_ITERSUMMARY);
  testing::internal::CaptureStdout();
  const ApplicationReturnStatus status = solve();
  application->Jnlst()->Printf(J_SUMMARY, J_USER_APPLICATION, "%d of ours\n", 2);
  application->Jnlst()->Printf(J_DETAILED, J_USER_APPLICATION, "too fine");
  EXPECT_EQ(testing::internal::GetCapturedStdout(), "2 of ours\n");
  EXPECT_EQ(status, Solve_Succeeded);
  EXPECT_THAT(log.str(), HasSubstr("iter    objective"));
  EXPECT_THAT(log.str(), testing::EndsWith("EXIT: Optimal Solution Found.\n2 of ours\n"));
}

TEST(TnlpSmartPtr, DeletesWithTheLastOwner) {
  struct Watched : ReferencedObject {
    explicit Watched(bool& flag) : is_gone(flag) {}
    ~Watched() override { is_gone = true; }
    bool& is_gone;
  };
  bool is_gone = false;
  SmartPtr<Watched> first = new Watched(is_gone);
  SmartPtr<const ReferencedObject> second = GetRawPtr(first);
  EXPECT_EQ(first->ReferenceCount(), 2);
  EXPECT_TRUE(second == ConstPtr(first));
  first = GetRawPtr(first);
  first = NULL;  // NOLINT(modernize-use-nullptr): as older programs write it
  EXPECT_TRUE(IsNull(first) && IsValid(second));
  EXPECT_FALSE(is_gone);
  second = nullptr;
  EXPECT_TRUE(is_gone);
}

}  // namespace tnlp_test

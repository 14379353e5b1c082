// What the stand-in's C++ interface promises beyond Ipopt's.

#include "tnlp_fixture.hpp"

namespace tnlp_test {

using namespace Ipopt;
using testing::HasSubstr;

class TnlpStandIn : public Tnlp {
 protected:
  std::string complaint_with(ApplicationReturnStatus expected) {
    testing::internal::CaptureStderr();
    EXPECT_EQ(solve(), expected);
    return testing::internal::GetCapturedStderr();
  }
};

TEST_F(TnlpStandIn, TakesThalwegsOwnOptions) {
  log_to(log, J_ITERSUMMARY);
  ASSERT_TRUE(options->SetStringValue("method", "yamashita"));
  ASSERT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(log.str(), HasSubstr("yamashita"));
}

TEST_F(TnlpStandIn, WarnsOnceOfAnIgnoredOption) {
  options->SetNumericValue("bound_relax_factor", 0);
  EXPECT_THAT(complaint_with(Solve_Succeeded), HasSubstr("bound_relax_factor has no meaning"));
  EXPECT_EQ(complaint_with(Solve_Succeeded), "");
}

TEST_F(TnlpStandIn, ApproximatesAMissingHessian) {
  model->announced_hessian_entries = 0;
  model->gives_hessian_structure = false;
  EXPECT_THAT(complaint_with(Solve_Succeeded), HasSubstr("no Hessian"));
  expect_solution();
}

TEST_F(TnlpStandIn, DifferencesStayWithinTheBoundsAndReachTheDefaultTolerance) {
  struct Fenced : Hs71 {
    bool eval_g(Index n, const Number* at, bool new_x, Index m, Number* out) override {
      EXPECT_THAT(Numbers(at, at + n), testing::Each(testing::AllOf(testing::Ge(1), testing::Le(5))));
      return Hs71::eval_g(n, at, new_x, m, out);
    }
  };
  model = new Fenced;
  options->SetStringValue("jacobian_approximation", "finite-difference-values");
  options->SetStringValue("gradient_approximation", "finite-difference-values");
  ASSERT_EQ(solve(), Solve_Succeeded);
  expect_solution(1e-6);
  EXPECT_NEAR(model->z_lower[0], 1.0878712, 1e-6);
}

TEST_F(TnlpStandIn, SaysWhatIsWrongWithAModel) {
  struct Miscounted : Hs71 {
    bool get_nlp_info(Index& n, Index& m, Index& jacobian_entries, Index& hessian_entries,
                      IndexStyleEnum& first_index) override {
      Hs71::get_nlp_info(n, m, jacobian_entries, hessian_entries, first_index);
      first_index = FORTRAN_STYLE;
      m = constraints;
      return true;
    }
    Index constraints = 2;
  };
  const SmartPtr<Miscounted> miscounted = new Miscounted;
  model = miscounted;
  EXPECT_THAT(complaint_with(Invalid_Problem_Definition), HasSubstr("entry 0 of the Jacobian"));
  miscounted->constraints = -2;
  EXPECT_THAT(complaint_with(Invalid_Problem_Definition), HasSubstr("negative size"));
  model = nullptr;
  EXPECT_THAT(complaint_with(Invalid_Problem_Definition), HasSubstr("the TNLP is null"));
  EXPECT_TRUE(IsNull(application->Statistics()));
}

TEST_F(TnlpStandIn, RefusesAnOutputFileThatCannotBeWritten) {
  options->SetStringValue("output_file", "no such folder/log");
  EXPECT_THAT(complaint_with(Invalid_Option), HasSubstr("cannot write the output file"));
}

TEST_F(TnlpStandIn, RefusesMisuseWithinTheCallback) {
  model->watch = [&](Index, Number, const IpoptData* data, IpoptCalculatedQuantities* now) {
    Numbers x(3);
    EXPECT_FALSE(
        model->get_curr_iterate(data, now, false, 3, x.data(), nullptr, nullptr, 0, nullptr, nullptr));
    EXPECT_EQ(application->OptimizeTNLP(new Hs71), Unrecoverable_Exception);
    return true;
  };
  EXPECT_THAT(complaint_with(Solve_Succeeded), HasSubstr("sizes given for the current iterate"));
  expect_solution();
}

TEST_F(TnlpStandIn, StatisticsCountEveryCallAndOutliveTheModel) {
  ASSERT_EQ(solve(), Solve_Succeeded);
  const SmartPtr<SolveStatistics> statistics = application->Statistics();
  const std::vector calls{model->objective_calls, model->constraint_calls, model->gradient_calls,
                          model->jacobian_calls, model->hessian_calls};
  application = nullptr;
  model = nullptr;
  std::vector<Index> counts(5);
  statistics->NumberOfEvaluations(counts[0], counts[1], counts[2], counts[3], counts[4]);
  EXPECT_EQ(counts, calls);
  Numbers errors(4, 1);
  statistics->ScaledInfeasibilities(errors[0], errors[1], errors[2], errors[3]);
  EXPECT_THAT(errors, is_near(Numbers(4), 1e-6));
}

TEST_F(TnlpStandIn, MetadataComesBackAtTheEnd) {
  struct Named : Hs71 {
    bool get_var_con_metadata(Index, StringMetaDataMapType& strings, IntegerMetaDataMapType&,
                              NumericMetaDataMapType&, Index, StringMetaDataMapType&, IntegerMetaDataMapType&,
                              NumericMetaDataMapType&) override {
      strings["idx_names"] = {"a", "b", "c", "d"};
      return true;
    }
    void finalize_metadata(Index, const StringMetaDataMapType& strings, const IntegerMetaDataMapType&,
                           const NumericMetaDataMapType&, Index, const StringMetaDataMapType&,
                           const IntegerMetaDataMapType&, const NumericMetaDataMapType&) override {
      names = strings.at("idx_names");
    }
    std::vector<std::string> names;
  };
  const SmartPtr<Named> named = new Named;
  model = named;
  ASSERT_EQ(solve(), Solve_Succeeded);
  EXPECT_THAT(named->names, testing::ElementsAre("a", "b", "c", "d"));
}

TEST_F(TnlpStandIn, BreaksLongTextAtBlanks) {
  log_to(log, J_SUMMARY);
  application->Jnlst()->PrintStringOverLines(J_SUMMARY, J_MAIN, 2, 9, "one two three four");
  EXPECT_EQ(log.str(), "one two\n  three\n  four");
}

}  // namespace tnlp_test

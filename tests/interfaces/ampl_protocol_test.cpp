#include <fmt/core.h>

#include <cstdlib>

#include "core/files.hpp"
#include "tests/support/asl_oracle.hpp"
#include "tests/support/nl_text.hpp"
#include "tests/support/program.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

class AmplProtocol : public ProgramTest {
 protected:
  asl_oracle::Solution answer(const std::string& text, std::vector<std::string> options = {}) {
    folder.write("stub.nl", text);
    options.insert(options.begin(), {path("stub"), "-AMPL"});
    EXPECT_EQ(run(options), 0) << err.str();
    return asl_oracle::read_solution(path("stub"));
  }

  std::string hs71 = read_text_file(source_file("examples/hs71.nl"));
};

TEST_F(AmplProtocol, DualsAreTheObjectivesRatesOfChangeInBothSenses) {
  // Maximise x₀ + 2 x₁, with the constraint x₀ ≤ 1 and the bound x₁ ≤ 3.
  NlModel model{{"3", "1_3"}, "o0 v0 o2 n2 v1", {{"v0", "1_1"}}, true};
  for (const double sign : {1, -1}) {
    const asl_oracle::Solution solution = answer(model.text());
    EXPECT_EQ(solution.code, 0);
    EXPECT_THAT(solution.x, near({1, 3}, 1e-7));
    EXPECT_THAT(solution.duals, near({sign}, 1e-7));
    EXPECT_NEAR(std::stod(out.str().substr(out.str().find("Objective...") + 25)), 7 * sign, 1e-7);
    const std::string text = read_text_file(path("stub.sol"));
    EXPECT_NEAR(std::stod(text.substr(text.find("ipopt_zU_out\n1 ") + 15)), 2 * sign, 1e-7);
    model.maximise = false;
    model.objective = "o16 " + model.objective;
  }
}

TEST_F(AmplProtocol, EveryOutcomeWritesASolutionWithItsCode) {
  EXPECT_EQ(answer(NlModel{{"3"}, "v0", {{"o5 v0 n2", "1_-1"}}}.text()).code, 200);
  EXPECT_EQ(answer(NlModel{{"3"}, "v0"}.text()).code, 300);
  EXPECT_EQ(answer(hs71, {"max_iter=1"}).code, 400);
  EXPECT_EQ(answer(hs71, {"max_cpu_time", "1e-12"}).code, 401);
  const asl_oracle::Solution failed = answer(NlModel{{"1_-1"}, "o39 v0"}.text());
  EXPECT_EQ(failed.code, 550);
  EXPECT_THAT(failed.message, HasSubstr("sqrt("));
}

TEST_F(AmplProtocol, NoIterationsMeanThatTheStartWasASolution) {
  const std::string text = NlModel{{"3"}, "n0", {{"v0", "4_2"}}}.text();
  EXPECT_THAT(answer(text).x, near({2}, 1e-12));
  EXPECT_THAT(out.str(), ::testing::AllOf(HasSubstr("\n   1   0.0"), HasSubstr("Iterations....: 1\n")));
  answer(text + "x1\n0 2\n");
  EXPECT_THAT(out.str(),
              ::testing::AllOf(HasSubstr("Iterations....: 0\n"), HasSubstr("Total seconds in IPOPT =")));
}

TEST_F(AmplProtocol, TheMultipliersOfAnInfeasibleModelShowTheConflict) {
  // The constraint 2 x₀ + x₁ ≤ 0 is against both lower bounds, and x₂ ≤ 5 has no part in that.
  NlModel model{{"2_1", "2_1", "3"}, "n0", {{"o0 o2 n2 v0 v1", "1_0"}, {"o5 v2 n2", "1_5"}}};
  for (const double sign : {1, -1}) {
    const asl_oracle::Solution solution = answer(model.text());
    EXPECT_EQ(solution.code, 200);
    EXPECT_THAT(solution.duals, near({-1000 * sign, 0}, 1e-3));
    const std::string text = read_text_file(path("stub.sol"));
    EXPECT_NEAR(std::stod(text.substr(text.find("ipopt_zL_out\n0 ") + 15)), 2000 * sign, 1e-3);
    model.maximise = true;
  }
}

TEST_F(AmplProtocol, EquationsKeepToTheirBranchWhileATraceFallsTowardsItsBound) {
  // log x₀ = −20 and x₁³ = x₁ + x₀ / 2. The path from the start leads to x₁ = 1, and not to 0 or −1.
  const NlModel model{{"2_0", "3"}, "n0", {{"o43 v0", "4_-20"}, {"o1 o5 v1 n3 o0 v1 o2 n0.5 v0", "4_0"}}};
  EXPECT_THAT(answer(model.text() + "x2\n0 1\n1 1.2\n").x, near({0, 1}, 1e-6));
}

TEST_F(AmplProtocol, ALargeBoundDoesNotExcuseAViolationThatIpoptWouldRefuse) {
  // The start misses x₀² = 10⁴ by 2 · 10⁻³, which is within tol of the bound's size.
  const std::string text = NlModel{{"3"}, "n0", {{"o5 v0 n2", "4_1e4"}}}.text() + "x1\n0 100.00001\n";
  EXPECT_THAT(answer(text, {"tol=1e-6"}).x, near({100}, 5e-7));
}

TEST_F(AmplProtocol, AHeaderWithABoundToleranceIsEchoed) {
  EXPECT_THAT(answer(hs71.replace(0, 8, "g3 1 3 0 1e-7")).x, near(hs71_solution, 1e-6));
}

// NOLINTBEGIN(concurrency-mt-unsafe)
TEST_F(AmplProtocol, OptionsComeFromTheEnvironmentThenTheArgumentsThenTheFile) {
  setenv("thalweg_options", "max_iter = 1 ma57_pivtol 0.1  method='griva'", 1);
  answer(hs71);
  EXPECT_THAT(out.str(), ::testing::AllOf(HasSubstr("Iterations....: 1\n"), HasSubstr("griva")));
  answer(hs71, {"max_iter=2", "ma57_pivtol=0.1", "hessian_approximation=\"limited-memory\""});
  EXPECT_THAT(out.str(), ::testing::AllOf(HasSubstr("Iterations....: 2\n"), HasSubstr("lbfgs")));
  EXPECT_EQ(err.str(),
            "thalweg: warning: Ipopt's option ma57_pivtol has no meaning in thalweg, and is ignored\n");
  unsetenv("thalweg_options");

  const std::string file = folder.write("my options", "# a comment\r\nmax_iter 3 # three\r\ntol 1d-9\r\n");
  answer(hs71,
         {"max_iter=2", "option_file_name='" + file + "'", "print_level=0", "output_file=" + path("log")});
  EXPECT_EQ(out.str(), "");
  EXPECT_THAT(read_text_file(path("log")), HasSubstr("Iterations....: 3\n"));
}
// NOLINTEND(concurrency-mt-unsafe)

TEST_F(AmplProtocol, ALogThatCannotBeWrittenIsAnErrorButCostsNoSolution) {
  const std::string file = folder.write("stub.nl", hs71);
  EXPECT_EQ(run({file, "-AMPL", "output_file=/dev/full"}), 2);
  EXPECT_THAT(err.str(), HasSubstr("/dev/full: cannot write"));
  EXPECT_EQ(asl_oracle::read_solution(path("stub")).code, 0);
}

TEST_F(AmplProtocol, BadInputWritesNoSolution) {
  const std::string file = folder.write("stub.nl", hs71);
  const std::pair<std::string, const char*> cases[] = {
      {"tolerance=1", "neither thalweg nor Ipopt has an option 'tolerance'"},
      {"tol=-1", "option tol cannot be '-1'"},
      {"tol", "option tol is given no value"},
      {"option_file_name=" + folder.write("a.opt", "tol 1\nmu_strategy fast"),
       "a.opt:2: option mu_strategy"}};
  for (const auto& [option, message] : cases) {
    EXPECT_EQ(run({file, "-AMPL", option}), 2);
    EXPECT_THAT(err.str(), HasSubstr(message));
    EXPECT_THAT(out.str(), HasSubstr("OPTION_INVALID"));
    EXPECT_EQ(out.str().starts_with("Read Option: \"tolerance\". It is not a valid option"),
              option == "tolerance=1");
  }
  EXPECT_EQ(run({file}), 0);
  EXPECT_FALSE(std::filesystem::exists(path("stub.sol")));
}

TEST_F(AmplProtocol, AWarmStartUsesTheFilesDualsAndSuffixes) {
  const asl_oracle::Solution cold = answer(hs71);
  const std::string start =
      fmt::format("S4 1 ipopt_zL_in\n0 1.0878712\nd2\n0 {}\n1 {}\nx4\n0 {}\n1 {}\n2 {}\n3 {}\n",
                  cold.duals[0], cold.duals[1], cold.x[0], cold.x[1], cold.x[2], cold.x[3]);
  answer(hs71 + start, {"warm_start_init_point=yes"});
  EXPECT_THAT(out.str(), HasSubstr("Iterations....: 0\n"));
  answer(hs71 + start);
  EXPECT_THAT(out.str(), ::testing::Not(HasSubstr("Iterations....: 0\n")));
}

TEST_F(AmplProtocol, ScalingFactorsChangeThePathAndNotTheAnswer) {
  const std::string scaled =
      hs71 + "S4 2 scaling_factor\n0 100\n2 0.01\nS5 1 scaling_factor\n1 0.001\nS6 1 scaling_factor\n0 30\n";
  const asl_oracle::Solution plain = answer(scaled, {"nlp_scaling_method=none"});
  const asl_oracle::Solution solution = answer(scaled, {"nlp_scaling_method=user-scaling"});
  EXPECT_EQ(solution.code, 0);
  EXPECT_NE(solution.x, plain.x);
  EXPECT_THAT(solution.x, near(plain.x, 1e-6));
  EXPECT_THAT(solution.duals, near(plain.duals, 1e-6));
  EXPECT_THAT(answer(NlModel{{"0_1_2"}, "v0"}.text(), {"obj_scaling_factor=-1"}).x, near({2}, 1e-7));
}

TEST_F(AmplProtocol, TheVersionAndTheOptionTableArePrinted) {
  EXPECT_EQ(run({"-v"}), 0);
  EXPECT_THAT(out.str(), ::testing::MatchesRegex("thalweg [0-9]+\\.[0-9]+\\.[0-9]+\n"));
  EXPECT_EQ(run({"-="}), 0);
  EXPECT_THAT(read_text_file(source_file("docs/ipopt.md")),
              HasSubstr(out.str().substr(0, out.str().find("\n\n"))));
}

}  // namespace
}  // namespace thalweg::testing

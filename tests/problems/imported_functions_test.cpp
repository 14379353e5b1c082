#include <cstdlib>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/nl/reader.hpp"
#include "tests/support/nl_text.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

// NOLINTBEGIN(concurrency-mt-unsafe): no other thread runs
class ImportedFunctions : public OnEachBackend {
 protected:
  ImportedFunctions() { setenv("AMPLFUNC", ("\n\"" + library_.string() + "\" \n").c_str(), 1); }
  ~ImportedFunctions() override { unsetenv("AMPLFUNC"); }

  static PatternModel read(NlModel model) {
    model.more += " F0_1_-1_weigh F1_0_-1_triple F2_0_1_dice F3_0_1_absent";
    return nl::read(model.text(), "m.nl").model;
  }

  std::filesystem::path library_ =
      std::filesystem::path(THALWEG_PROGRAM_FILE).parent_path() / "tests/libimported_functions.so";
};
THALWEG_ON_EACH_BACKEND(ImportedFunctions);

TEST_P(ImportedFunctions, NestedCallsHaveTheDerivativesOfTheirFormulas) {
  const std::vector<std::string> free(3, "3");
  const PatternProblem called(
      read({free,
            "o41 f0_4 h3:log n1.5 f1_2 v0 o2 v1 v2 o44 v1",
            {{"o2 v0 f0_4 h4:a_#b v1 v1 n2", "3"}, {"f0_4 h3:log v2 v0 o45 v0", "3"}}}));
  const PatternProblem written(
      read({free,
            "o41 o2 o2 n1.5 o5 o2 n3 o0 v0 o2 v1 v2 n2 v1",
            {{"o2 v0 o2 n2 o5 v1 n3", "3"}, {"o2 o2 v2 o5 v0 n2 o43 o45 v0", "3"}}}));
  const Values x{0.4, -0.7, 0.9}, y{2, -3}, v{1, 0.5, -2};
  const PointEvaluation ours = evaluate_at(backend(), called, x, y, v),
                        plain = evaluate_at(*make_cpu_backend(1), written, x, y, v);
  EXPECT_NEAR(ours.objective, plain.objective, 1e-12);
  for (const auto part : {&PointEvaluation::constraints, &PointEvaluation::gradient,
                          &PointEvaluation::jacobian_transpose_y, &PointEvaluation::hessian_times_v})
    EXPECT_THAT(ours.*part, near(plain.*part, 1e-11));
}

TEST_P(ImportedFunctions, ASolveStepsBackFromTheirErrorsAndReportsThem) {
  NlModel model{{"3"}, "o1 v0 f0_4 h3:log n2 n1 v0"};  // x − 2 log x
  model.more = "x1 0_30";
  EXPECT_THAT(solve(backend(), PatternProblem(read(model))).x, near({2}, 1e-7));
  model.bounds = {"4_-4"};
  EXPECT_THAT(solve(backend(), PatternProblem(read(model))).message,
              HasSubstr("the function weigh at -4, which says: -4 has no logarithm"));
}

TEST_P(ImportedFunctions, FaultsAreNamed) {
  const auto refusal = [&](const char* objective) { return error_of([&] { read({{"3"}, objective}); }); };
  EXPECT_THAT(refusal("f0_1 v0"), HasSubstr("weigh takes 4 arguments, not 1"));
  EXPECT_THAT(refusal("f1_0"), HasSubstr("triple takes at least 1 arguments, not 0"));
  EXPECT_THAT(refusal("f1_1 h1:a"), HasSubstr("triple takes no text"));
  EXPECT_THAT(refusal("f2_1 v0"), HasSubstr("dice is random"));
  EXPECT_THAT(refusal("f3_1 v0"),
              HasSubstr("absent is in none of the libraries of $AMPLFUNC: " + library_.string()));
  EXPECT_THAT(refusal("f4_1 v0"), HasSubstr("f4 is used before its F segment"));
  EXPECT_THAT(refusal("o16 h1:a"), HasSubstr("a string can only be an argument"));
  EXPECT_THAT(refusal("f0_4 h9999:a"), HasSubstr("cut short"));
  setenv("AMPLFUNC", "missing/library.so", 1);
  EXPECT_THAT(refusal("f1_1 v0"), HasSubstr("missing/library.so: cannot open"));
  unsetenv("AMPLFUNC");
  EXPECT_THAT(refusal("f1_1 v0"), HasSubstr("triple needs its library: set AMPLFUNC"));
}
// NOLINTEND(concurrency-mt-unsafe)

}  // namespace
}  // namespace thalweg::testing

#include <fmt/core.h>

#include <random>

#include "core/files.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/nl/reader.hpp"
#include "problems/read_model.hpp"
#include "tests/support/asl_oracle.hpp"
#include "tests/support/nl_text.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

/// Expressions with every operator, each applied where it is defined.
class RandomExpressions {
 public:
  RandomExpressions(unsigned seed, bool smooth) : random_(seed), smooth_(smooth) {}

  std::string next(int depth, unsigned leaves) {
    // A is any operand, S one in [−½, ½], P one above 1, N a constant, and L a condition.
    static const std::vector<std::string> forms{"o0 A A",
                                                "o1 A A",
                                                "o2 A A",
                                                "o2 N A",
                                                "o3 A P",
                                                "o3 A n1.7",
                                                "o5 P S",
                                                "o5 A n2",
                                                "o5 S n3",
                                                "o5 P n-1.5",
                                                "o5 P n0.3",
                                                "o5 n2.5 S",
                                                "o16 A",
                                                "o37 A",
                                                "o38 S",
                                                "o39 P",
                                                "o40 S",
                                                "o41 A",
                                                "o42 P",
                                                "o43 P",
                                                "o44 S",
                                                "o45 S",
                                                "o46 A",
                                                "o47 S",
                                                "o48 A P",
                                                "o49 A",
                                                "o50 A",
                                                "o51 S",
                                                "o52 P",
                                                "o53 S",
                                                "o54 3 A A A",
                                                "o54 8 A A A A A A A N",
                                                "o2 v0 o54 8 A A A A A A A A"};
    static const std::vector<std::string> kinked{"o6 A A",
                                                 "o11 3 A A A",
                                                 "o12 2 A A",
                                                 "o15 A",
                                                 "o35 L A A",
                                                 "o35 L A N",
                                                 "o64 3 n-1 n0 n0.5 n0.3 n2 v1"};
    static const std::vector<std::string> conditions{"o22 A A",
                                                     "o23 A A",
                                                     "o28 A A",
                                                     "o29 A N",
                                                     "o34 o22 A N",
                                                     "o20 o22 A A o29 A N",
                                                     "o21 o22 A A o30 A N",
                                                     "o24 A N"};
    if (depth == 0) return fmt::format("v{}", random_() % leaves);
    const std::vector<std::string>& choices = smooth_ || random_() % 3 > 0 ? forms : kinked;
    std::string pending = choices[random_() % choices.size()], text;
    if (const std::size_t at = pending.find('L'); at != std::string::npos)
      pending.replace(at, 1, conditions[random_() % conditions.size()]);
    for (const char c : pending) {
      const std::string before = c == 'S' ? "o2 n0.5 o41 " : (c == 'P' ? "o0 n2.5 o46 " : "");
      if (c == 'A' || c == 'S' || c == 'P') {
        text += before + next(static_cast<int>(random_() % depth), leaves);
      } else {
        text +=
            c == 'N' ? fmt::format("n{}", 0.37 * static_cast<int>(random_() % 9) - 1.1) : std::string(1, c);
      }
    }
    return text;
  }

 private:
  std::mt19937 random_;
  bool smooth_;
};

/// The library's own Hessians are unreliable with kinks or defined variables, so there its gradients are
/// differenced.
Values differenced_hessian(const std::string& stub, const Values& x, const Values& y, const Values& v) {
  constexpr double step = 1e-6;
  Values product(x.size());
  for (const double sign : {1, -1}) {
    Values moved = x;
    for (std::size_t j = 0; j < x.size(); ++j) moved[j] += sign * step * v[j];
    const PointEvaluation at = asl_oracle::evaluate(stub, moved, y);
    for (std::size_t j = 0; j < x.size(); ++j)
      product[j] += sign * (at.gradient[j] + at.jacobian_transpose_y[j]) / (2 * step);
  }
  return product;
}

void expect_agreement(const std::string& file, const std::string& oracle_stub, unsigned seed, bool smooth) {
  const PatternProblem problem(read_model(file));
  const Values x = random_vector(problem.data().variables(), seed), v = random_vector(x.size(), seed + 1);
  const Values y = random_vector(problem.data().constraints(), seed + 2);
  const PointEvaluation ours = evaluate_at(*make_cpu_backend(1), problem, x, y, v),
                        theirs = asl_oracle::evaluate(oracle_stub, x, y, smooth ? v : Values{});
  EXPECT_NEAR(ours.objective, theirs.objective, 1e-10);
  EXPECT_THAT(ours.constraints, near(theirs.constraints, 1e-10));
  EXPECT_THAT(ours.gradient, near(theirs.gradient, 1e-9));
  EXPECT_THAT(ours.jacobian_transpose_y, near(theirs.jacobian_transpose_y, 1e-9));
  EXPECT_THAT(ours.hessian_times_v, smooth ? near(theirs.hessian_times_v, 1e-8)
                                           : near(differenced_hessian(oracle_stub, x, y, v), 1e-6));
}

std::string nl_refusal(const std::string& text) {
  return error_of([&] { nl::read(text, "m.nl"); });
}

std::string hs71_nl() { return read_text_file(source_file("examples/hs71.nl")); }

TEST(Nl, RandomModelsAgreeWithTheAmplSolverLibraryAsTextAndAsBinary) {
  const ScratchFolder folder;
  for (unsigned seed = 0; seed < 60; ++seed) {
    SCOPED_TRACE(seed);
    const bool smooth = seed % 2 == 0;
    RandomExpressions expressions(seed, smooth);
    NlModel model{std::vector<std::string>(6, "3")};
    for (unsigned k = 0; k < 3 && !smooth; ++k) model.defined.push_back(expressions.next(2, 6 + k));
    // A chain that is too long to write out.
    for (unsigned k = 3; k < 25 && seed % 4 == 1; ++k)
      model.defined.push_back(
          fmt::format("o41 o2 n0.3 o0 o2 v{0} o46 v{0} {1}", 5 + k, expressions.next(1, 6 + k)));
    model.objective = expressions.next(4, 6 + model.defined.size());
    for (int i = 0; i < 5; ++i)
      model.constraints.emplace_back(expressions.next(4, 6 + model.defined.size()), "1_0");
    const std::string stub = model_stem(folder.write("text.nl", model.text())),
                      binary = folder.path() / "binary";
    expect_agreement(stub + ".nl", stub, seed, smooth);
    asl_oracle::write_as_binary(stub, binary);
    ASSERT_EQ(read_bytes(binary + ".nl")[0], 'b');
    expect_agreement(binary + ".nl", stub, seed, smooth);
  }
}

TEST(Nl, StepFunctionsHaveAmplsValues) {
  const std::pair<const char*, double> cases[] = {{"o64 3 n-1 n-3 n0.5 n0.3 n2 v0", -1.375},
                                                  {"o64 2 n-1 n-2 n0.5 v0", -0.25},
                                                  {"o13 v0", -3},
                                                  {"o14 v0", -2},
                                                  {"o4 v0 n2", -0.75},
                                                  {"o55 v0 n2", -1},
                                                  {"o57 v0 n1", -2.8},
                                                  {"o58 v0 n1", -2.7},
                                                  {"o35 o70 3 n1 v0 o22 v0 n0 s7 l8", 7},
                                                  {"o35 o73 v0 o71 3 n0 n0 n0 n7 n8", 8}};
  for (const auto& [expression, value] : cases) {
    const PatternProblem problem(nl::read(NlModel{{"3"}, expression}.text(), "m.nl").model);
    EXPECT_NEAR(evaluate_at(*make_cpu_backend(1), problem, Values{-2.75}, {}, Values{0}).objective, value,
                1e-14)
        << expression;
  }
}

TEST(Nl, TermsOfOneShapeShareAPatternWhateverTheirConstantsAndTheLengthOfTheirSums) {
  NlModel model{std::vector<std::string>(40, "3")};
  for (int i = 0; i < 30; ++i) {
    std::string sum = fmt::format("o54 {}", 8 + i);
    for (int j = 0; j < 8 + i; ++j) sum += fmt::format(" o44 o2 n{} v{}", 0.1 * j + i + 0.5, j);
    model.constraints.emplace_back(fmt::format("o1 o43 {} o2 v{} o41 o0 n{} v{}", sum, i, i + 1, i + 1),
                                   "1_0");
  }
  EXPECT_EQ(nl::read(model.text(), "m.nl").model.patterns().size(), 3);
}

TEST(Nl, DeepAndMuchSharedExpressionsAreRead) {
  NlModel model{{"3"}};
  model.objective.clear();
  for (int k = 0; k < 200'000; ++k) model.objective += "o16 ";
  model.objective += "v100";
  model.defined.emplace_back("n0");
  for (int k = 1; k < 100; ++k) model.defined.push_back(fmt::format("o1 o0 v{0} v{0} v{0}", k));
  const PatternProblem problem(nl::read(model.text(), "m.nl").model);
  EXPECT_NEAR(evaluate_at(*make_cpu_backend(1), problem, Values{2}, {}, Values{0}).objective, 100, 1e-9);
}

TEST(Nl, EveryWayOfSavingGivesTheSameSolution) {
  const std::string clean = hs71_nl();
  std::string crlf = "\xEF\xBB\xBF", utf16 = "\xFF\xFE";
  for (const char c : clean) {
    crlf += c == '\n' ? std::string(" \t\r\n\r\n") : std::string(1, c);
    utf16 += std::string{c, '\0'};
  }
  for (const std::string& text :
       {clean, crlf, utf16, clean.substr(0, clean.size() - 1), clean + "# caf\xE9\n"})
    EXPECT_THAT(solve_optimal(nl::read(text, "m.nl").model).x, near(hs71_solution, 1e-6));
}

TEST(Nl, AFileCutAnywhereIsRefused) {
  const ScratchFolder folder;
  asl_oracle::write_as_binary(source_file("examples/hs71"), folder.path() / "binary");
  for (const std::string& whole : {hs71_nl(), read_bytes(folder.path() / "binary.nl")}) {
    EXPECT_EQ(nl_refusal(whole), "no error");
    for (std::size_t size = 0; size + 1 < whole.size(); ++size)
      EXPECT_THAT(nl_refusal(whole.substr(0, size)), ::testing::StartsWith("m.nl:")) << size;
  }
}

TEST(Nl, FaultsAndUnsupportedPartsAreNamed) {
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"v2\nv3\nC1", "v2\nv4\nC1", "m.nl:18: there is no variable 4"},
      {"o54\n4", "o59\n4", "m.nl:20: the operator o59 (count) is not supported"},
      {"2 25", "2 2,5", "m.nl:50: '2,5' should be a number"},
      {"2 25", "5 1 5", "m.nl:50: a complement counts the 4 variables from 1, so it cannot be 5"},
      {"C0", "S0 1 sosno\n0 1\nC0", "special ordered sets"},
      {"C1", "C0", "constraint 0 has this segment already"},
      {" 0 0 0 0 0\t# disc", " 0 0 2 0 0\t# disc", "m.nl:7: integer variables are not supported: x[2], x[3]"},
      {" 4 2 1 0 1", " 4 2 1 0 1 1", "m.nl:2: logical constraints are not supported: c[2]"},
      {" 4 2 1 0 1", " 40000000 2 1 0 1", "m.nl:2: the file has no room for 40000000 variables"},
      {" 4 2 1 0 1", " 4 2000000000 1 0 1", "m.nl:2: 2000000000 constraints: the limit is 50000000"}};
  for (const auto& [from, to, message] : cases) {
    std::string text = hs71_nl();
    EXPECT_THAT(nl_refusal(text.replace(text.find(from), std::strlen(from), to)), HasSubstr(message));
  }
}

TEST(Nl, IntegersAreRelaxedOnRequestWithANote) {
  std::string text = hs71_nl();
  text.replace(text.find(" 0 0 0 0 0\t# disc"), 10, " 0 0 2 0 0");
  EXPECT_THAT(nl_refusal(text), HasSubstr("--relax-integers"));
  const PatternModel model = nl::read(text, "m.nl", {}, Integers::relax).model;
  EXPECT_THAT(model.data().notes,
              ::testing::ElementsAre("integer variables are treated as continuous: x[2], x[3]"));
  EXPECT_THAT(solve_optimal(model).x, near(hs71_solution, 1e-6));
}

TEST(Nl, NamesComeFromTheFilesBesideIt) {
  const ScratchFolder folder;
  const std::string file = folder.write("m.nl", NlModel{{"0_-2_-1"}, "v0", {{"o43 v0", "2_0"}}}.text());
  folder.write("m.row", "growth['a b']\r\ncost\r\n");
  folder.write("m.col", "left\nover\n");
  const PatternProblem problem(read_model(file));
  EXPECT_THAT(solve(problem).message,
              HasSubstr("constraint growth['a b'] is undefined at the start (log(-1.01)"));
  EXPECT_THAT(problem.data().notes, ::testing::ElementsAre(HasSubstr("the .col file is ignored")));
}

TEST(Nl, AHugeBoundCountsUnlessItIsAUsualStandInForInfinity) {
  const ScratchFolder folder;
  const NlModel model{{"0_-1e20_1e20", "0_-1e30_1e308", "0_-5e22_7e23", "2_1e20", "4_1e30"}};
  const ProblemData data = read_model(folder.write("m.nl", model.text())).data();
  EXPECT_EQ(data.x_lower, (Values{-infinity, -infinity, -5e22, 1e20, 1e30}));
  EXPECT_EQ(data.x_upper, (Values{infinity, infinity, 7e23, infinity, 1e30}));
}

}  // namespace
}  // namespace thalweg::testing

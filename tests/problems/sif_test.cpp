#include <ctime>
#include <sstream>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/files.hpp"
#include "core/text.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/patterns/pattern_problem.hpp"
#include "problems/sif/reader.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;
using Values = std::vector<double>;

/// Lays out cards whose fields are separated by "|". Cards are separated by ";", and those without a "|" are
/// indicator cards. The NAME card is line 1.
std::string sif_text(const std::string& cards) {
  constexpr std::size_t first_column[] = {1, 4, 14, 24, 39, 49};
  std::string text = "NAME          TEST\n";
  std::istringstream all(cards);
  for (std::string card; std::getline(all, card, ';');) {
    std::istringstream fields{std::string(trim(card))};
    std::string line;
    const bool data = card.find('|') != std::string::npos;
    std::size_t k = 0;
    for (std::string field; std::getline(fields, field, '|'); ++k) {
      if (data) line.resize(first_column[k], ' ');
      line += field;
    }
    text += line + '\n';
  }
  return text;
}

PatternModel read(const std::string& cards, const ParameterValues& parameters = {}) {
  return sif::read(sif_text(cards), "t.sif", parameters);
}

std::string refusal(const std::string& cards, const ParameterValues& parameters = {}) {
  return error_of([&] { read(cards, parameters); });
}

PointEvaluation evaluate(const std::string& cards, const Values& x) {
  const PatternProblem problem(read(cards));
  return evaluate_at(*make_cpu_backend(1), problem, x, Values(problem.data().constraints()),
                     Values(x.size(), 1));
}

/// The real parameter R after these cards.
double real_after(const std::string& cards) {
  return read(cards + "; VARIABLES; |X; START POINT; Z|S|X||R; ENDATA").data().x_start[0];
}

/// A model whose objective is one element E of type T in the variable V, up to the element's definition.
const std::string one_element =
    "VARIABLES; |X; GROUPS; N|OBJ; ELEMENT TYPE; EV|T|V; ELEMENT USES; T|E|T; V|E|V||X; GROUP USES; E|OBJ|E; "
    "ENDATA; ELEMENTS;";

TEST(Sif, IntegerParameters) {
  const std::pair<const char*, double> cases[] = {
      {"IA|K|A|1", 8},  {"IS|K|A|1", -6}, {"IM|K|A|3", 21},   {"ID|K|A|20", 2},  {"I=|K|A", 7},
      {"I+|K|A||B", 5}, {"I-|K|A||B", 9}, {"I*|K|A||B", -14}, {"I/|K|A||B", -3}, {"RE|Q||-2.9; IR|K|Q", -2}};
  for (const auto& [card, value] : cases)
    EXPECT_EQ(real_after(std::string("IE|A||7; IE|B||-2;") + card + "; RI|R|K"), value) << card;
}

TEST(Sif, RealParameters) {
  const std::pair<const char*, double> cases[] = {
      {"RA|R|A|1", 5},   {"RS|R|A|1", -3},   {"RM|R|A|3", 12},   {"RD|R|A|2", 0.5},
      {"R=|R|A", 4},     {"R+|R|A||B", 2},   {"R-|R|A||B", 6},   {"R*|R|A||B", -8},
      {"R/|R|A||B", -2}, {"RF|R|SQRT|9", 3}, {"R(|R|ABS||B", 2}, {"RF|R|LOG10|1D2", 2}};
  for (const auto& [card, value] : cases)
    EXPECT_EQ(real_after(std::string("RE|A||4; RE|B||-2;") + card), value) << card;
}

TEST(Sif, AnArrayNameIsItsStemAndIndices) {
  EXPECT_EQ(real_after("IE|I||3; IE|J||-4; RE|V3,-4||9; AM|R|V(I,J)|2"), 18);
  EXPECT_EQ(real_after("IE|I||3; AE|V(I)SQ||5; R=|R|V3"), 5);
}

TEST(Sif, LoopsNestStepAndMayBeEmpty) {
  const auto names =
      read(
          "IE|N||3; VARIABLES; DO|I|1||N; DI|I|2; DO|J|I||1; DI|J|-1; X|X(I,J); OD|J; X|Y(I); ND|;"
          "DO|I|N||1; X|Z(I); ND|; ENDATA")
          .data()
          .variable_names;
  EXPECT_THAT(names, ElementsAre("X1,1", "Y1", "X3,3", "X3,2", "X3,1", "Y3"));
}

TEST(Sif, ParametersCanBeSet) {
  const std::string cards =
      "IE|N||2|$-PARAMETER; RE|S||1.0|$-PARAMETER; IE|K||1; VARIABLES; DO|I|1||N; X|X(I); ND|; START POINT; "
      "Z|A|'DEFAULT'||S; ENDATA";
  EXPECT_THAT(read(cards, {{"N", "3"}, {"S", "2.5D0"}}).data().x_start, ElementsAre(2.5, 2.5, 2.5));
  EXPECT_EQ(refusal(cards, {{"K", "3"}}), "t.sif:2: cannot set 'K': the file's parameters are N, S");
  EXPECT_EQ(refusal(cards, {{"N", "2.5"}}), "t.sif:2: parameter N takes a whole number, not '2.5'");
}

TEST(Sif, RowsAndColumnsMayComeInEitherOrder) {
  const std::string tail = "RHS; |B|C|5|OBJ|1; ENDATA";
  for (const char* head : {"VARIABLES; |X; |Y; GROUPS; N|OBJ|X|2; E|C|X|1|Y|3; E|C|Y|1; E|C|'SCALE'|2;",
                           "ROWS; N|OBJ; E|C|'SCALE'|2; COLUMNS; |X|OBJ|2|C|1; |Y|C|4|'SCALE'|9;"}) {
    const PointEvaluation at = evaluate(head + tail, {10, 100});
    EXPECT_EQ(at.objective, 19);
    EXPECT_THAT(at.constraints, ElementsAre(202.5));
  }
}

TEST(Sif, AGroupMayCombineEarlierOnes) {
  EXPECT_THAT(evaluate("ROWS; E|A; E|B; DG|C|A|2|B|-1; COLUMNS; |X|A|3|B|5; ENDATA", {1}).constraints,
              ElementsAre(3, 5, 1));
}

TEST(Sif, GroupKindsAndRanges) {
  const ProblemData data =
      read("GROUPS; E|E; G|G; L|L; N|OBJ; G|RG; L|RL; RANGES; |R|RG|-2|RL|3; ENDATA").data();
  EXPECT_THAT(data.c_lower, ElementsAre(0, 0, -infinity, 0, -3));
  EXPECT_THAT(data.c_upper, ElementsAre(0, infinity, 0, 2, 0));
}

TEST(Sif, BoundsWithTheRulesOfMps) {
  const ProblemData data = read(
                               "VARIABLES; |A; |B; |C; |D; |E; |F; |G; BOUNDS; LO|S|B|-1; UP|S|B|1D20; "
                               "FX|S|C|3; FR|S|D; MI|S|E; UP|S|F|0;"
                               "LO|S|G|-2; UP|S|G|0; FX|OTHER|A|9; ENDATA")
                               .data();
  EXPECT_THAT(data.x_lower, ElementsAre(0, -1, 3, -infinity, -infinity, -infinity, -2));
  EXPECT_THAT(data.x_upper, ElementsAre(infinity, infinity, 3, infinity, 0, 0, 0));
}

TEST(Sif, TheFirstStartingVectorCounts) {
  EXPECT_THAT(read("VARIABLES; |X; |Y; GROUPS; E|C; START POINT; V|S|'DEFAULT'|2; M|S|'DEFAULT'|7; "
                   "|S|Y|3|C|8; |SOLUTION|X|9; ENDATA")
                  .data()
                  .x_start,
              ElementsAre(2, 3));
}

TEST(Sif, QuadraticSectionGivesOneTriangle) {
  const PointEvaluation at = evaluate("VARIABLES; |X; |Y; QUADRATIC; |X|X|4|Y|3; ENDATA", {1, 10});
  EXPECT_EQ(at.objective, 32);
  EXPECT_THAT(at.hessian_times_v, ElementsAre(7, 3));
}

TEST(Sif, IntegerVariablesAreRelaxedWithANote) {
  const ProblemData data = read("VARIABLES; |X|INTEGER; |Y|'ZERO-ONE'; ENDATA").data();
  EXPECT_THAT(data.notes, ElementsAre(HasSubstr("2 integer variables are treated as continuous")));
  EXPECT_THAT(data.x_upper, ElementsAre(infinity, 1));
}

TEST(Sif, ElementsInternalVariablesGroupTypesAndScales) {
  // 3 (5 (x − 2y)³ · 2 + x − 1)² / 4, with wrong G and H cards
  const PointEvaluation at = evaluate(
      "VARIABLES; |X; GROUPS; N|G|X|1|'SCALE'|4; CONSTANTS; |B|G|1; ELEMENT TYPE; EV|CUBE|A||B; IV|CUBE|U; "
      "EP|CUBE|P;"
      "ELEMENT USES; T|'DEFAULT'|CUBE; V|E|A||X; V|E|B||NEW; P|E|P|2; GROUP TYPE; GV|SQ|T; GP|SQ|W; GROUP "
      "USES; T|G|SQ; P|G|W|3; E|G|E|5; ENDATA;"
      "ELEMENTS; INDIVIDUALS; T|CUBE; R|U|A|1|B|-2; F|||P * U; F+|||** 3; G|U||99; H|U|U|99; ENDATA;"
      "GROUPS; INDIVIDUALS; T|SQ; F|||W * T * T; ENDATA",
      {3, 1});
  EXPECT_EQ(at.objective, 108);
  EXPECT_THAT(at.gradient, ElementsAre(558, -1080));
}

TEST(Sif, TemporariesGlobalsAndConditions) {
  const std::string cards = one_element +
                            "TEMPORARIES; R|C; R|Y; R|ONLYG; I|K; L|POS; M|LOG; GLOBALS; A|C||2.5D0; "
                            "INDIVIDUALS; T|T; A|K||C; A|POS||V .GT. 0;"
                            "I|POS|Y|LOG( V ); E|POS|Y|K * V; A|ONLYG||UNSET; F|||C + Y; ENDATA";
  EXPECT_EQ(evaluate(cards, {1}).objective, 2.5);
  const PointEvaluation negative = evaluate(cards, {-1});
  EXPECT_EQ(negative.objective, 0.5);
  EXPECT_THAT(negative.gradient, ElementsAre(2));
}

TEST(Sif, AssignmentsAfterTheFCardServeOnlyTheDerivatives) {
  const std::string head = one_element + "TEMPORARIES; R|Y; INDIVIDUALS; T|T;";
  EXPECT_EQ(evaluate(head + "A|Y||2 * V; F|||Y; A|Y||2; G|V||Y; ENDATA", {5}).objective, 10);
  EXPECT_EQ(evaluate(head + "F|||Y; A|Y||3 * V; ENDATA", {5}).objective, 15);
}

TEST(Sif, AStrayRCardAmongTheParametersIsIgnored) { EXPECT_EQ(real_after("RE|R||2; R|R||3"), 2); }

TEST(Sif, AVariableThatComesLaterGetsTheDefaultBoundsButStartsAtZero) {
  const ProblemData data =
      read(
          "VARIABLES; |X; BOUNDS; LO|B|'DEFAULT'|-1; UP|B|'DEFAULT'|4; START POINT; "
          "V|S|'DEFAULT'|2; ELEMENT TYPE; EV|T|V; ELEMENT USES; T|E|T; V|E|V||LATE; ENDATA")
          .data();
  EXPECT_THAT(data.x_start, ElementsAre(2, 0));
  EXPECT_THAT(data.x_lower, ElementsAre(-1, -1));
  EXPECT_THAT(data.x_upper, ElementsAre(4, 4));
}

TEST(Sif, UpZeroAndMiLookAtTheBoundsAsTheyAreThen) {
  const ProblemData data = read(
                               "VARIABLES; |A; |B; |C; |D; |E; BOUNDS; LO|S|A|0; UP|S|A|0; LO|S|B|0; MI|S|B;"
                               "UP|S|C|0; LO|S|C|-1; MI|S|D; UP|S|D|5; UP|S|E|3; UP|S|E|0; ENDATA")
                               .data();
  EXPECT_THAT(data.x_lower, ElementsAre(-infinity, -infinity, -1, -infinity, 0));
  EXPECT_THAT(data.x_upper, ElementsAre(0, 0, 0, 5, 0));
  EXPECT_THAT(data.notes, ElementsAre("an upper bound of 0 removes the lower bound of 0, as in CUTEst: A",
                                      "MI also sets the upper bound to 0, as in CUTEst: B"));
}

TEST(Sif, QmatrixCountsOnceWhetherItListsOneTriangleOrBoth) {
  const std::string triangle = "VARIABLES; |X; |Y; QMATRIX; |X|X|4|Y|3;";
  EXPECT_EQ(evaluate(triangle + "ENDATA", {1, 10}).objective, 32);
  EXPECT_EQ(evaluate(triangle + "|Y|X|3; ENDATA", {1, 10}).objective, 32);
  EXPECT_THAT(read(triangle + "|Y|X|3; ENDATA").data().notes, ElementsAre(HasSubstr("both triangles")));
}

// Run in full, each of these takes seconds to minutes before it meets its limit.
TEST(Sif, LoopsBeyondALimitAreRefusedBeforeTheyRun) {
  std::string doubling = "VARIABLES; |X; GROUPS; E|G0|X|1;", nest;
  for (int k = 0; k < 32; ++k) {
    const std::string last = "|G" + std::to_string(k) + "|1";
    doubling.append("DE|G").append(std::to_string(k + 1)).append(last).append(last).append(";");
    nest += "DO|I" + std::to_string(k) + "|1||2;";
  }
  const std::pair<std::string, const char*> cases[] = {
      {"VARIABLES; DO|I|1||2; DO|J|1||40000000; X|X(I,J); ND|",
       "3: the loop would make more than 50000000 var"},
      {"VARIABLES; DO|I|1||40000000; X|X(I); ND|; DO|I|1||40000000; X|Y(I); ND|",
       "6: the loop would make more"},
      {"GROUPS; DO|I|1||20000; DO|J|1||I; XN|G(I,J); ND|",
       "3: the loop would make more than 50000000 groups"},
      {"DO|I|1||90000000; AE|P(I)||1; ND|", "2: the loop would make more than 50000000 real parameters"},
      {"IE|K||0; DO|I|1||90000000; IA|K|K|1; AE|P(K)||1; ND|",
       "3: the loop would make more than 50000000 real"},
      {"VARIABLES; |X; GROUPS; DO|I|1||3; DO|J|1||90000000; N|G|X|1; ND|",
       "5: the loop would make more than 200000000 linear terms"},
      {"DO|I|1||99999; IA|K|I|-1; DO|J|1||K; ND|", "2: the loops repeat more than 2000000000 cards"},
      {"DO|I|1||30; DO|J|1||99999999; ND|", "2: the loops repeat more than 2000000000 cards"},
      {"DO|I|1||99999999; ND|; DO|I|1||999999999; ND|", "4: a loop of 999999999 passes: the limit is"},
      {nest + "ND|", "2: the loops repeat more than 2000000000 cards"},
      {doubling + "RHS", "32: more than 200000000 terms"}};
  const std::clock_t start = std::clock();
  for (const auto& [cards, message] : cases)
    EXPECT_THAT(refusal(cards + "; ENDATA"), StartsWith(std::string("t.sif:") + message));
  EXPECT_LT(std::clock() - start, 3 * CLOCKS_PER_SEC);
}

TEST(Sif, ALoopThatOnlySeemsLongIsRun) {
  // The inner length falls from a million to nothing, which the first pass does not show.
  EXPECT_EQ(
      real_after("IE|N||999999; IE|S||0; DO|I|1||5000; DO|J|1||N; IA|S|S|1; OD|J; IE|N||0; ND|; RI|R|S"),
      999999);
}

TEST(Sif, ErrorsNameTheLineAndTheCause) {
  const std::pair<std::string, const char*> cases[] = {
      {"VARIABLES; |X; GROUPS; N|OBJ|Y|1; ENDATA", "t.sif:5: unknown variable 'Y'"},
      {"VARIABLES; |X; GROUPS; N|OBJ|X|1,5; ENDATA", "t.sif:5: field 4 should be a number, not '1,5'"},
      {"VARIABLES; X|X(I); ENDATA", "t.sif:3: integer parameter 'I' has no value"},
      {"RA|R|Q|1; ENDATA", "t.sif:2: real parameter 'Q' has no value"},
      {"RF|R|SQRT|-1; ENDATA", "t.sif:2: the value of 'R' is undefined"},
      {"ID|K|0|1; ENDATA", "t.sif:2: integer division by zero"},
      {"IE|K||2000000000; I+|K|K||K; ENDATA", "t.sif:3: 4000000000 is beyond the range"},
      {"VARIABLES; DO|I|1||2; X|X(I); GROUPS; ENDATA", "t.sif:3: the loop over I is not closed"},
      {"DO|I|1||2; DI|I|0; ND|; ENDATA", "t.sif:2: the loop's increment is zero"},
      {"VARIABLE; ENDATA", "t.sif:2: unknown section 'VARIABLE'"},
      {"GROUPS; Q|G; ENDATA", "t.sif:3: 'Q' in field 1 means nothing in the GROUPS section"},
      {"GROUPS; N|G|'SCALE'|0; ENDATA", "t.sif:3: a group's scale cannot be zero"},
      {"VARIABLES; |X\tY; ENDATA", "t.sif:3: a tab in column 6"},
      {"VARIABLES; |X", "t.sif:3: the file ends before the ENDATA"},
      {"GROUPS; N|G; ELEMENT TYPE; EV|T|V; ELEMENT USES; T|E|T; GROUP USES; E|G|E; ENDATA",
       "t.sif:7: element E is given no variable V"},
      {one_element + "ENDATA", "t.sif:7: element type T has no definition"},
      {one_element + "INDIVIDUALS; T|T; F|||V * W; ENDATA", "t.sif:17: 'W' has no value in type T"},
      {one_element + "INDIVIDUALS; T|T; A|W||V; F|||W; ENDATA", "t.sif:17: 'W' is not declared"},
      {one_element + "INDIVIDUALS; T|T; G|V||1; ENDATA", "t.sif:16: type T has no F card"},
      {"DO|I|1||2000000000; ND|; ENDATA", "t.sif:2: a loop of 2000000000 passes"},
      {"VARIABLES; DO|I|1||60000000; X|X(I); ND|; ENDATA",
       "t.sif:3: the loop would make more than 50000000 variables"},
      {"DO|I|1||999999; DO|J|1||999999; ND|; ENDATA", "t.sif:2: the loops repeat more than"}};
  for (const auto& [cards, message] : cases) EXPECT_THAT(refusal(cards), StartsWith(message));
  EXPECT_THAT(error_of([] { sif::read("", "t.sif"); }), StartsWith("t.sif:1: the file has no cards"));
}

TEST(Sif, EveryTruncationOfAFileIsRefused) {
  const std::string text = read_text_file(source_file("examples/pendulum.sif"));
  for (std::size_t size = 0; size + 1 < text.size(); size += 7) {
    EXPECT_THAT(error_of([&] { sif::read(std::string_view(text).substr(0, size), "t.sif"); }),
                StartsWith("t.sif:"))
        << size;
  }
}

}  // namespace
}  // namespace thalweg::testing

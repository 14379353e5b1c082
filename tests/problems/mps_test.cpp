#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/files.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/mps/reader.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;
using ::testing::StartsWith;

/// Lines are separated by ";".
PatternModel read_mps(std::string lines, Integers integers = Integers::relax) {
  std::ranges::replace(lines, ';', '\n');
  return mps::read(lines, "t.mps", integers);
}

PointEvaluation evaluate_mps(const std::string& lines, const Values& x) {
  const PatternProblem problem(read_mps(lines));
  return evaluate_at(*make_cpu_backend(1), problem, x, Values(problem.data().constraints()),
                     Values(x.size()));
}

std::string highs_file(const std::string& name) {
  return read_text_file(source_file("tests/data/mps/highs-" + name + ".mps"));
}

/// Seven lines: minimise x + 2y, with the row c = 3x + 4y ≤ 0.
const std::string two_columns = "NAME t;ROWS; N obj; L c;COLUMNS; x obj 1 c 3; y obj 2 c 4;";

// HiGHS 1.16.1 wrote the files and found the optimal values, the last for the relaxation.
TEST(Mps, FilesWrittenByHighsHaveItsOptimalValues) {
  for (const auto& [name, optimum] : {std::pair{"lp", 7.0}, {"qp-max", 4.0625}, {"integer", 8.0}}) {
    const Result result = solve(PatternProblem(read_mps(highs_file(name))), {}, {});
    EXPECT_EQ(to_string(result.status), "optimal") << name;
    EXPECT_NEAR(result.objective, optimum, 1e-6) << name;
  }
}

TEST(Mps, RowsAndColumnsKeepTheirNames) {
  const ProblemData data = read_mps(highs_file("lp")).data();
  EXPECT_THAT(data.variable_names,
              ElementsAre("ore", "a_rather_long_name", "flow[1,2]", "fixed", "debt", "stock"));
  EXPECT_THAT(data.constraint_names, ElementsAre("cap", "need", "balance", "band"));
  EXPECT_THAT(data.notes, ElementsAre("N rows other than the objective are dropped: free"));
}

TEST(Mps, FixedFormatAllowsBlanksInNamesAndEmptySetNames) {
  const std::string lines =
      "NAME          OLD      (A REMARK);ROWS; N  COST;  G ROW 1;COLUMNS;"
      "    COL 1     COST               1.5   ROW 1            2.D+0           00000010;"
      "    COL 2     ROW 1              -1.   $ a comment;"
      "RHS;              ROW 1               4.;BOUNDS; UP           COL 2               9.;"
      "QUADOBJ;    COL 1     COL 2               3.;ENDATA";
  const ProblemData data = read_mps(lines).data();
  EXPECT_EQ(data.name, "OLD");
  EXPECT_THAT(data.variable_names, ElementsAre("COL 1", "COL 2"));
  EXPECT_THAT(data.c_lower, ElementsAre(4));
  EXPECT_THAT(data.x_upper, ElementsAre(infinity, 9));
  const PointEvaluation at = evaluate_mps(lines, {2, 10});
  EXPECT_EQ(at.objective, 63);
  EXPECT_THAT(at.constraints, ElementsAre(-6));
  EXPECT_EQ(error_of([&] { read_mps(lines.substr(0, lines.find("RHS")) + "RHS;              ROW 2     1"); }),
            "t.mps:9: unknown row 'ROW 2'");
}

TEST(Mps, FreeFormatNeedsNoIndentsOrSetNames) {
  const ProblemData data = read_mps(
                               "* remark;rows;n obj;l c $ remark;;columns;RHS\tc\t1;$y c 1;rhs;c 5;bounds;"
                               "up RHS 2;mi $y;endata;what follows is not read")
                               .data();
  EXPECT_THAT(data.c_upper, ElementsAre(5));
  EXPECT_THAT(data.x_lower, ElementsAre(0, -infinity));
  EXPECT_THAT(data.x_upper, ElementsAre(2, infinity));
}

TEST(Mps, TheObjectiveIsChosenAndHasAConstant) {
  const std::string rest = "ROWS; N a; N b;COLUMNS; x a 1 b 2;RHS; r a 10 b 20;ENDATA";
  EXPECT_EQ(evaluate_mps(rest, {3}).objective, -7);
  EXPECT_EQ(evaluate_mps("OBJNAME; b;" + rest, {3}).objective, -14);
  EXPECT_EQ(evaluate_mps("OBJNAME b;" + rest, {3}).objective, -14);
  for (const char* sense : {"OBJSENSE;    MAX;", "OBJSENSE MAXIMIZE;", "OBJSENSE;MAX;"})
    EXPECT_TRUE(read_mps(sense + rest).data().maximise) << sense;
  EXPECT_FALSE(read_mps("OBJSENSE; MIN;" + rest).data().maximise);
}

TEST(Mps, RangesFollowTheRowsKind) {
  const ProblemData data =
      read_mps(
          "ROWS; G g; L l; E up; E down; E e;LAZYCONS; L huge;RHS; r g 1 l 2; r up 3 down 4;"
          " r e 5 huge 1e30; other e 9;RANGES; r g -10 l 10; r up 10 down -10;ENDATA")
          .data();
  EXPECT_THAT(data.c_lower, ElementsAre(1, -8, 3, -6, 5, -infinity));
  EXPECT_THAT(data.c_upper, ElementsAre(11, 2, 13, 4, 5, infinity));
  EXPECT_THAT(data.notes, ElementsAre("RHS has several sets: only 'r' is used"));
}

TEST(Mps, EveryTypeOfBound) {
  const std::tuple<std::string, double, double> cases[] = {{"LO b x -1", -1, infinity},
                                                           {"UP b x 0", 0, 0},
                                                           {"UP b x -2", -infinity, -2},
                                                           {"LO b x 0; UP b x -2", 0, -2},
                                                           {"UP b x -2; LO b x -3", -3, -2},
                                                           {"FX b x 3", 3, 3},
                                                           {"FR b x", -infinity, infinity},
                                                           {"MI b x", -infinity, infinity},
                                                           {"UP b x 1; PL b x", 0, infinity},
                                                           {"BV b x", 0, 1},
                                                           {"BV x 1", 0, 1},
                                                           {"BV b x 1", 0, 1},
                                                           {"LI b x 2", 2, infinity},
                                                           {"UI b x 7", 0, 7},
                                                           {"LO b x -Inf; UP b x 1e30", -infinity, infinity}};
  for (const auto& [bounds, lower, upper] : cases) {
    const ProblemData data = read_mps((two_columns + "BOUNDS; ").append(bounds).append(";ENDATA")).data();
    EXPECT_EQ(std::pair(data.x_lower[0], data.x_upper[0]), std::pair(lower, upper)) << bounds;
  }
  EXPECT_THAT(read_mps(two_columns + "BOUNDS; UP b y -1;ENDATA").data().notes,
              ElementsAre("a negative upper bound removes the lower bound of 0: y"));
}

TEST(Mps, IntegersAreRefusedOrRelaxed) {
  const std::string lines =
      "ROWS; N obj;COLUMNS; m 'MARKER' 'INTORG'; i obj 1; j obj 1; m 'MARKER' 'INTEND'; x obj 1;"
      "BOUNDS; LO b j 0;ENDATA";
  EXPECT_THAT(error_of([&] { read_mps(lines, Integers::refuse); }),
              StartsWith("t.mps:5: integer variables are not supported: i, j."));
  const ProblemData data = read_mps(lines).data();
  EXPECT_THAT(data.x_upper, ElementsAre(1, infinity, infinity));
  EXPECT_THAT(data.notes, ElementsAre(HasSubstr("continuous: i, j")));
}

TEST(Mps, EachQuadraticSectionHasItsFactor) {
  // At (1, 10), with Q = [4 3; 3 0], xᵀQx is 64. The linear parts are 21 and 43.
  const std::string half = "; x x 4; x y 3;", full = half + " y x 3;";
  const std::tuple<std::string, double, double> cases[] = {
      {"QUADOBJ" + half, 53, 43},  {"QMATRIX" + full, 53, 43},    {"QSECTION obj" + half, 53, 43},
      {"QSECTION" + full, 53, 43}, {"QSECTION c" + half, 21, 75}, {"QCMATRIX   c" + full, 21, 107}};
  for (const auto& [section, objective, constraint] : cases) {
    const PointEvaluation at = evaluate_mps(two_columns + section + "ENDATA", {1, 10});
    EXPECT_EQ(at.objective, objective) << section;
    EXPECT_THAT(at.constraints, ElementsAre(constraint)) << section;
    EXPECT_THAT(read_mps(two_columns + section + "ENDATA").data().notes, IsEmpty());
  }
  const std::string lopsided = two_columns + "QMATRIX" + half + "ENDATA";
  EXPECT_EQ(evaluate_mps(lopsided, {1, 10}).objective, 38);
  EXPECT_THAT(read_mps(lopsided).data().notes, ElementsAre(HasSubstr("not symmetric")));
}

TEST(Mps, ErrorsNameTheLineAndTheCause) {
  const std::pair<std::string, const char*> cases[] = {
      {"SOS", "8: special ordered sets (section SOS) are not"},
      {"INDICATORS", "8: indicator constraints"},
      {"CSECTION k 0.0 QUAD", "8: cones"},
      {"BOUNDS; SC b x 4", "9: semicontinuous variables"},
      {" s 'MARKER' 'SOSORG'", "8: special ordered sets"},
      {"ROWS; N second 2 1 0 0", "9: several objectives"},
      {"BONDS", "8: unknown section 'BONDS'"},
      {" z d 1", "8: unknown row 'd'"},
      {" z c 1,5", "8: '1,5' should be a number"},
      {" z c nan", "8: 'nan' should be a number"},
      {" z c 1e999", "8: the coefficient '1e999' is infinite"},
      {" z c", "8: a line of COLUMNS should have"},
      {" x c 1", "8: column 'x' has a second coefficient in row 'c'"},
      {"ROWS; E c", "9: row 'c' is declared twice"},
      {"ROWS; Q d", "9: a row's type should be"},
      {"BOUNDS; UP b z 1", "9: unknown column 'z'"},
      {"BOUNDS; UP b x", "9: the UP bound has no value"},
      {"BOUNDS; XX b x 1", "9: unknown type of bound 'XX'"},
      {"QCMATRIX", "8: QCMATRIX should name its row"},
      {"OBJSENSE; UP", "9: the objective's sense should be"},
      {"OBJNAME c", "8: OBJNAME names 'c', which is no N row"}};
  for (const auto& [lines, message] : cases) {
    EXPECT_THAT(error_of([&] { read_mps(two_columns + lines + ";ENDATA"); }),
                StartsWith(std::string("t.mps:") + message));
  }
}

TEST(Mps, EveryTruncationOfAFileIsRefused) {
  const std::string text = highs_file("qp-max");
  for (std::size_t size = 0; size + 1 < text.size(); ++size)
    EXPECT_THAT(error_of([&] { read_mps(text.substr(0, size)); }), StartsWith("t.mps:")) << size;
}

}  // namespace
}  // namespace thalweg::testing

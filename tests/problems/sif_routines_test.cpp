#include <cmath>
#include <regex>
#include <sstream>
#include <thread>

#include "algorithms/verdicts/point_evaluation.hpp"
#include "core/files.hpp"
#include "kernels/backend/backends.hpp"
#include "problems/sif/reader.hpp"
#include "tests/support/solving.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

/// Lays out statements that are separated by ";". A number in front is a label.
std::string fixed_form(const std::string& statements) {
  std::string text;
  std::istringstream all(statements);
  for (std::string statement; std::getline(all >> std::ws, statement, ';');) {
    std::string margin = statement.substr(0, statement.find_first_not_of("0123456789"));
    statement.erase(0, margin.size());
    margin.resize(6, ' ');
    for (; !statement.empty(); statement.erase(0, 66), margin = "     +")
      text += margin + statement.substr(0, 66) + '\n';
  }
  return text;
}

/// The objective is the sum of F(X, Y, P) over these values of P. With one, the Fortran starts on line 24.
PatternModel model_calling(const std::string& fortran, const Values& parameters = {2}) {
  std::string elements, uses;
  for (std::size_t k = 0; k < parameters.size(); ++k) {
    std::string name = "E" + std::to_string(k);
    name.resize(10, ' ');
    for (const char* variable : {"X                        X\n", "Y                        Y\n"})
      elements.append(" V  ").append(name).append(variable);
    elements.append(" P  ")
        .append(name)
        .append("P         ")
        .append(std::to_string(parameters[k]))
        .append("\n");
    uses.append(" E  OBJ       ").append(name).append("\n");
  }
  return sif::read(
      "NAME\nVARIABLES\n    X\n    Y\nGROUPS\n N  OBJ\nELEMENT TYPE\n EV T         X                        "
      "Y\n"
      " EP T         P\nELEMENT USES\n T  'DEFAULT' T\n" +
          elements + "GROUP USES\n" + uses +
          "ENDATA\nELEMENTS\nINDIVIDUALS\n T  T\n F                      F(X, Y, P)\nENDATA\n\n" + fortran,
      "t.sif");
}

/// The body of F starts on line 26.
PatternModel model_of_body(const std::string& body, const Values& parameters = {2}) {
  return model_calling(fixed_form("FUNCTION F(X, Y, P); DOUBLE PRECISION F, X, Y, P;" + body), parameters);
}

PointEvaluation routine_at(const PatternModel& model, const Values& x, const Values& v = {1, 0}) {
  return evaluate_at(*make_cpu_backend(1), PatternProblem(model), x, {}, v);
}

bool is_interpreted(const PatternModel& model) { return model.patterns().at(0).pattern.function != nullptr; }

/// Calls G, with the given body, as often as a variable says. No formula can do that.
PatternModel interpreted_model(const std::string& body) {
  const std::string renamed = std::regex_replace(body, std::regex("\\bF\\b"), "G");
  return model_calling(
      fixed_form("FUNCTION F(X, Y, P); DOUBLE PRECISION F, G, X, Y, P; DO I = 1, MIN(1, 1 + INT(X * X)); F = "
                 "G(X, Y, P); "
                 "END DO; END; FUNCTION G(X, Y, P); DOUBLE PRECISION G, X, Y, P;" +
                 renamed));
}

TEST(SifRoutines, StatementsHaveTheirFortranMeaning) {
  // The values are at X = 3, Y = 0.5 and P = 2.
  const std::pair<std::string, double> cases[] = {
      // Types
      {"I = X / 2; A = 0.1D0; F = I + DBLE(A); END", 1 + double{0.1F}},
      {"IMPLICIT REAL*8 (A-E), INTEGER (Z); A = 0.1D0; Z = 2.9; F = A * Z; END", 0.2},
      {"REAL A*8, B; A = 0.1D0; B = A; F = A - B; END", 0.1 - double{0.1F}},
      {"REAL(KIND=8), PARAMETER :: A = 0.1D0; INTEGER :: K = 4; F = A * K; END", 0.4},
      {"PARAMETER (N = 7 / 2, M = N * N); LOGICAL L; L = M .EQ. 9; F = 0; IF (L) F = M; END", 9},
      {"F = DPROD(2.0, 3.0) + MAX1(1.5, 2.5) + AMIN0(7, 8) / 2; END", 11.5},
      // Loops
      {"S = 0; DO 10 I = 10, 1, -4; 10 S = S + I; F = 100 * S + I; END", 1798},
      {"S = 5; DO 10, I = 2, 1; S = 0; 10 CONTINUE; F = S + I; END", 7},
      {"N = 3; K = 0; DO I = 1, N; N = 9; K = K + 1; END DO; F = K; END", 3},
      {"K = 0; DO 10 I = 1, 3; DO 10 J = 1, 3; IF (J .EQ. 2) GO TO 10; K = K + I; 10 CONTINUE; F = K; END",
       12},
      {"DO 10 I = 1, 9; IF (I * I .GT. 20) GO TO 20; 10 CONTINUE; 20 F = I; END", 5},
      {"K = 0; DO WHILE (K .LT. 7); K = K + 3; END DO; F = K; END", 9},
      {"K = 0; DO I = 1, 9; IF (I == 2) CYCLE; IF (I == 5) EXIT; K = K + I; END DO; F = K; END", 8},
      {"DO 10 I = 1.5; F = DO10I; END", 1.5},
      // Branches
      {"IF (X .LT. 1) THEN; F = 1; ELSE IF (X .LT. 4) THEN; F = 2; ELSE; F = 3; END IF; END", 2},
      {"IF (Y - X) 1, 2, 3; 1 F = 10; RETURN; 2 F = 20; RETURN; 3 F = 30; END", 10},
      {"F = 7; GO TO (1, 2, 3), INT(X); RETURN; 1 F = F + 1; 2 F = F + 1; 3 F = F * 2; END", 14},
      {"F = 7; GO TO (1, 1) INT(X); RETURN; 1 F = 0; END", 7},
      {"ASSIGN 2 TO K; GO TO K, (1, 2); 1 F = 1; RETURN; 2 F = 2; END", 2},
      // Storage
      {"DIMENSION A(0:1, -1:1); DATA A / 1., 2., 3*5., 6. /; F = A(1, -1) + 10 * A(1, 1) + A(0, 0); END", 67},
      {"DIMENSION K(2, 2); DATA ((K(I, J), J = 1, 2), I = 1, 2) / 1, 2, 3, 4 /; F = K(2, 1); END", 3},
      {"DIMENSION K(4), L(2); EQUIVALENCE (K(3), L(1)), (M, L(2)); K(4) = 8; F = M; END", 8},
      {"COMMON /C/ I, J, K; K = 4; CALL S; F = K; END; SUBROUTINE S; DOUBLE PRECISION D; COMMON /C/ D, N; "
       "N = N + 1; END",
       5},
      {"COMMON /C/ K; F = K; END; BLOCK DATA B; COMMON /C/ M; DATA M / 6 /; END", 6},
      {"F = NEXT() + 10 * NEXT(); END; FUNCTION NEXT(); SAVE K; DATA K / 0 /; K = K + 1; NEXT = K; END", 21},
      // Calls
      {"SQ(T) = T * T + K; H(T) = SQ(T + 1) * T; K = 1; F = H(2.0); END", 20},
      {"DIMENSION K(3, 4); CALL S(K(1, 2), 3); F = K(2, 3); END; SUBROUTINE S(M, N); DIMENSION M(N, *); "
       "N = 1; M(2, 2) = 5; END",
       5},
      {"K = 1; CALL S((K)); CALL S(1); CALL S(K); F = K + 1; END; SUBROUTINE S(N); N = N + 1; END", 3},
      {"EXTERNAL H; F = USE(H); END; FUNCTION USE(Q); USE = Q(2.0); END; FUNCTION H(T); H = T ** 3; END", 8},
      {"EXTERNAL SIN; F = SIN(1.0); END; FUNCTION SIN(T); SIN = 9; END", 9},
      {"DIMENSION K(2); CALL S(K(3), M); F = M; END; SUBROUTINE S(L, N); N = 2; IF (N .EQ. 1) N = L; END", 2},
      // What changes no number
      {"CHARACTER*8 C; C = 'A(B'; WRITE (6, 1) 'IT''S', X; 1 FORMAT (3H)A(, F8.2); PRINT *, C; "
       "CALL S('A,B', 3HC,D, K); F = K; END; SUBROUTINE S(A, B, N); CHARACTER*(*) A; N = 4; END",
       4},
      {"F = 1; END; SUBROUTINE UNUSED; COMPLEX Z; READ (5, *) Z; END", 1}};
  for (const auto& [body, value] : cases) {
    SCOPED_TRACE(body);
    EXPECT_EQ(routine_at(model_of_body(body), {3, 0.5}).objective, value);
    const PatternModel interpreted = interpreted_model(body);
    EXPECT_TRUE(is_interpreted(interpreted));
    EXPECT_EQ(routine_at(interpreted, {3, 0.5}).objective, value);
  }
}

TEST(SifRoutines, FixedFormHasColumnsCommentsAndContinuations) {
  const std::string numbered = "      F = 1" + std::string(61, ' ') + "00000010\n";
  const PatternModel model = model_calling(
      "c remark\n      double precision function f(x, y, p)\n"
      "\tDOUBLE PRECISION X, Y, P ! remark\n" +
      numbered + "C remark\n     & 2 +\n\t1X\n 1 0  G O T O 2 0\n      F = 0\n   20 END\n");
  EXPECT_EQ(routine_at(model, {3, 0}).objective, 15);
}

TEST(SifRoutines, BranchesBecomeSelectsInAFormula) {
  const PatternModel model = model_of_body(
      "F = Y; IF (X .LE. 0) GO TO 9; DO I = 1, 3; F = F * X; END DO; IF (Y .GT. 1) RETURN; "
      "F = F + LOG(X); 9 F = 2 * F; END");
  EXPECT_FALSE(is_interpreted(model));
  EXPECT_THAT(routine_at(model, {-1, 5}).gradient, ElementsAre(0, 2));
  EXPECT_THAT(routine_at(model, {2, 5}).gradient, ElementsAre(60, 8));
  EXPECT_THAT(routine_at(model, {2, 1}).gradient, ElementsAre(25, 16));
  EXPECT_THAT(routine_at(model, {2, 1}).hessian_times_v, ElementsAre(23.5, 24));
}

TEST(SifRoutines, AParameterThatSetsALoopsLengthGivesAFormulaForEachValue) {
  const std::string power = "F = Y; DO I = 1, INT(P); F = F * X; END DO; END";
  const PatternModel few = model_of_body(power, {1, 3, 1});
  EXPECT_EQ(few.patterns().size(), 2);
  EXPECT_FALSE(is_interpreted(few));
  EXPECT_EQ(routine_at(few, {2, 1}).objective, 12);

  Values lengths(100);
  for (int k = 0; k < 100; ++k) lengths[k] = k + 1;
  const PatternModel many = model_of_body(power, lengths);
  EXPECT_TRUE(is_interpreted(many));
  EXPECT_THAT(routine_at(many, {1, 1}).gradient, ElementsAre(5050, 100));
}

TEST(SifRoutines, InterpretedDerivativesAreThoseOfTheFormula) {
  for (const char* formula :
       {"X * Y - X / Y + X * X", "X ** Y + (-X) ** P + 2 ** Y", "SQRT(X) * EXP(-Y) * LOG(X + Y)",
        "ATAN2(X, Y)", "SIN(X * Y) + COS(X) * TAN(Y) + ASIN(X) * ACOS(Y / 2) + ATAN(X)",
        "SINH(X) * COSH(Y) * TANH(X)", "ABS(X - Y) * MAX(X, Y) * MOD(Y, X) * SIGN(X, -Y)", "X", "P"}) {
    SCOPED_TRACE(formula);
    const std::string body = std::string("F = ") + formula + "; END";
    const PointEvaluation traced = routine_at(model_of_body(body), {0.3, 1.1}, {1, -2});
    const PointEvaluation run = routine_at(interpreted_model(body), {0.3, 1.1}, {1, -2});
    EXPECT_NEAR(run.objective, traced.objective, 1e-14);
    EXPECT_THAT(run.gradient, near(traced.gradient, 1e-13));
    EXPECT_THAT(run.hessian_times_v, near(traced.hessian_times_v, 1e-12));
  }
}

std::string kepler_text() { return read_text_file(source_file("tests/data/sif/routines.sif")); }

TEST(SifRoutines, AnIterationIsDifferentiatedThrough) {
  const PatternModel model = sif::read(kepler_text(), "t.sif");
  const auto kepler =
      std::ranges::find_if(model.patterns(), [](const auto& set) { return set.pattern.function != nullptr; });
  ASSERT_NE(kepler, model.patterns().end());
  // The derivatives of E in E − w sin E = M, by the implicit function theorem.
  const double e = 1.2, w = 0.4, s = std::sin(e), c = std::cos(e), d = 1 / (1 - w * c);
  const auto check = [&] {
    Values gradient(2), hessian(3);
    EXPECT_NEAR(kepler->pattern.function->evaluate(Values{e - w * s, w}, {}, {gradient, hessian}), e, 1e-14);
    EXPECT_THAT(gradient, near({d, s * d}, 1e-13));
    const double mm = -w * s * d * d * d;
    EXPECT_THAT(hessian, near({mm, c * d * d + s * mm, 2 * s * c * d * d + s * s * mm}, 1e-12));
  };
  const auto repeat = [&] {
    for (int k = 0; k < 200; ++k) check();
  };
  const std::jthread other(repeat);
  repeat();
}

TEST(SifRoutines, AModelWithRoutinesIsSolved) {
  EXPECT_THAT(solve_optimal(sif::read(kepler_text(), "t.sif")).x, near({1 - std::sin(1.0) / 4, 0.25}, 1e-6));
}

TEST(SifRoutines, EveryEvaluationStartsFromTheSameMemory) {
  const PatternModel model =
      model_of_body("SAVE K; DATA K / 1 /; DO I = 1, INT(X); K = 2 * K; END DO; F = K; END", {1, 1});
  EXPECT_EQ(routine_at(model, {3, 0}).objective, 16);
}

TEST(SifRoutines, AFailureAtSomePointsLeavesTheValueUndefinedThere) {
  const std::pair<std::string, const char*> cases[] = {
      {"IF (X .GT. 2) STOP; F = X; END", "line 26: the routine stops"},
      {"DIMENSION A(2); A(INT(X)) = 1; F = A(1); END", "line 27: a subscript is outside its array"},
      {"F = 1; 1 IF (X .LT. 2) RETURN; F = F * X; GO TO 1; END",
       "more than the limit of 2000000 operations"}};
  for (const auto& [body, complaint] : cases) {
    const PatternModel model = model_of_body(body);
    EXPECT_EQ(routine_at(model, {1, 0}).objective, 1);
    EXPECT_THAT(model.patterns()[0].pattern.function->complaint(Values{3, 0}, Values{2}),
                HasSubstr(complaint));
  }
  EXPECT_TRUE(std::isnan(routine_at(model_of_body(cases[0].first), {3, 0}).objective));
}

TEST(SifRoutines, EndlessLoopsAreCutOffEverSooner) {
  const PatternModel model = model_of_body("1 F = -F; IF (X .GT. 0) GO TO 1; END");
  const HostFunction& function = *model.patterns()[0].pattern.function;
  for (int k = 0; k < 3; ++k) EXPECT_TRUE(std::isnan(function.evaluate(Values{1, 0}, Values{2}, {})));
  EXPECT_THAT(function.complaint(Values{1, 0}, Values{2}), HasSubstr("more than the limit of 10000 steps"));
  EXPECT_EQ(function.evaluate(Values{-1, 0}, Values{2}, {}), 0);
}

TEST(SifRoutines, CodeThatOnlyServesDerivativesIsNotRun) {
  const PatternModel model = model_of_body(
      "DIMENSION H(2); F = X; DO I = 1, 2000000000; H(INT(Y)) = I; END DO; DO I = 1, 2; F = F * I; END DO; "
      "END");
  EXPECT_FALSE(is_interpreted(model));
  EXPECT_EQ(routine_at(model, {3, 99}).objective, 6);
}

TEST(SifRoutines, ErrorsNameTheLineAndTheCause) {
  std::string doubling = "A0(T) = T + T;";
  for (int k = 0; k < 40; ++k) {
    const std::string last = "A" + std::to_string(k) + "(T)";
    doubling.append("A" + std::to_string(k + 1)).append("(T) = ").append(last).append(" * ").append(last) +=
        ';';
  }
  const std::pair<std::string, const char*> cases[] = {
      {"F = 1", "26: the file ends before the END of the routine on line 24"},
      {"F = 1; END; F = 2; END", "28: expected ELEMENTS, GROUPS, or a Fortran SUBROUTINE"},
      {"END; FUNCTION F(); END", "27: the routine F is defined twice"},
      {"CALL S(X); END", "26: the file has no Fortran routine S"},
      {"F = BESSEL(X); END", "26: BESSEL with 1 argument(s) is not"},
      {"CALL S(X); END; SUBROUTINE S; END", "26: S takes 0 argument(s), not 1"},
      {"F = S(); END; SUBROUTINE S; END", "26: S is a subroutine"},
      {"CALL S; END; SUBROUTINE S; CALL S; END", "29: S calls itself"},
      {"CALL S(7); END; SUBROUTINE S(Q); CALL Q; END", "29: the argument that is called is no routine"},
      {"GO TO 5; END", "26: no statement has the label 5"},
      {"5 F = 1; 5 F = 2; END", "27: the label 5 is used twice"},
      {"DO 5 I = 1, 2; END", "26: this DO is not closed"},
      {"DO I = 1, 2, 0; END DO; END", "26: the loop's increment is zero"},
      {"END IF; END", "26: END IF belongs to no IF"},
      {"IF (X) F = 1; END", "26: a number stands where a logical"},
      {"IMPLICIT NONE; F = Z; END", "27: 'Z' has no type"},
      {"PARAMETER (A = X); END", "26: 'X' should be a constant"},
      {"DIMENSION A(2); F = A(1, 1); END", "27: A has 1 dimension(s), not 2"},
      {"DIMENSION A(2); F = A(3); END", "27: a subscript is outside its array"},
      {"DIMENSION A(2); DATA A / 1. /; END", "27: DATA has more variables than values"},
      {"DATA A / 2*1. /; END", "26: DATA has more values than variables"},
      {"STOP; END", "26: the routine stops"},
      {"SELECT CASE (1); END", "26: 'SELECTCASE(1)' is not a Fortran 77 statement"},
      {"READ (5, *) F; END", "26: a routine cannot read input"},
      {"COMPLEX Z; END", "26: complex numbers are not supported"},
      {"INTRINSIC SIN; CALL S(SIN); END; SUBROUTINE S(Q); END", "27: passing the intrinsic function SIN"},
      {"ENTRY H(X); END", "26: ENTRY is not supported"},
      {"DIMENSION A(99999, 99999); F = A(1, 1); END",
       "27: the Fortran needs more storage than the limit of 8000000"},
      {"DIMENSION A(A(1)); F = A(1); END", "27: the expression is nested more than 200 deep"},
      {doubling + "F = A40(1.0); END",
       "67: the Fortran, with its repetitions written out, is longer than the limit"}};
  for (const auto& [body, message] : cases)
    EXPECT_THAT(error_of([&] { model_of_body(body); }), StartsWith(std::string("t.sif:") + message)) << body;
}

TEST(SifRoutines, EveryTruncationBeforeTheBlockDataIsRefused) {
  const std::string text = kepler_text();
  const std::size_t end = text.rfind("END", text.find("BLOCK DATA")) + 3;
  for (std::size_t size = text.find("ENDATA"); size < end; size += 3)
    EXPECT_THAT(error_of([&] { sif::read(text.substr(0, size), "t.sif"); }), StartsWith("t.sif:")) << size;
}

}  // namespace
}  // namespace thalweg::testing

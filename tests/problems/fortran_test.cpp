#include <numbers>

#include "problems/sif/cards.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/formula_model.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

double value_of(const std::string& formula, double x = 0) {
  const Pattern pattern = formula_pattern(formula, 1);
  std::vector<double> values;
  pattern.graph.evaluate({&x, 1}, {}, values);
  return values[pattern.value];
}

std::string fault_of(const std::string& formula) {
  try {
    value_of(formula);
  } catch (const sif::Fault& fault) {
    return fault.what();
  }
  return "no fault";
}

TEST(Fortran, IntegerArithmeticTruncates) {
  EXPECT_EQ(value_of("1/2"), 0);
  EXPECT_EQ(value_of("(-7)/2"), -3);
  EXPECT_EQ(value_of("2**(-1)"), 0);
  EXPECT_EQ(value_of("1/2*X1", 3), 0);
  EXPECT_EQ(value_of("X1*1/2", 3), 1.5);
}

TEST(Fortran, ALiteralWithoutDIsSinglePrecision) {
  EXPECT_EQ(value_of("0.1"), double{0.1F});
  EXPECT_EQ(value_of("1E-1*X1", 3), double{0.1F} * 3);
  EXPECT_EQ(value_of("0.1D0"), 0.1);
  EXPECT_EQ(value_of("7.0/3.0"), double{7.0F / 3.0F});
  EXPECT_EQ(value_of("7.0/3D0"), 7.0 / 3);
  EXPECT_EQ(value_of("SQRT(2.0)"), double{std::numbers::sqrt2_v<float>});
}

TEST(Fortran, Precedence) {
  EXPECT_EQ(value_of("-X1**2", 3), -9);
  EXPECT_EQ(value_of("2**3**2"), 512);
  EXPECT_EQ(value_of("8 - 2 - 1 + 12 / 2 / 3"), 7);
  EXPECT_EQ(value_of("X1 * -2", 3), -6);
  EXPECT_EQ(value_of("x 1 * * 2", 3), 9);
}

TEST(Fortran, LogicalExpressions) {
  EXPECT_EQ(value_of("1.LE.X1.AND.X1.LT.2.", 1), 1);
  EXPECT_EQ(value_of("1.LE.X1.AND.X1.LT.2.", 2), 0);
  EXPECT_EQ(value_of("X1.GT.0 .OR. X1.EQ.-1 .AND. .FALSE.", 1), 1);
  EXPECT_EQ(value_of(".NOT. X1 >= 0 .EQV. X1 /= 5", -1), 1);
}

TEST(Fortran, Intrinsics) {
  EXPECT_EQ(value_of("DSQRT(X1) + DABS(-X1)", 4), 6);
  EXPECT_EQ(value_of("MAX(X1, 1D0, 7D0) + DMIN1(X1, 1D0)", 4), 8);
  EXPECT_EQ(value_of("SIGN(2D0, X1)", -4), -2);
  EXPECT_EQ(value_of("MOD(X1, 3D0)", -7), -1);
  EXPECT_EQ(value_of("NINT(X1) / 2 + INT(X1)", 2.5), 3);
  EXPECT_DOUBLE_EQ(value_of("LOG10(X1)", 1000), 3);
  EXPECT_DOUBLE_EQ(value_of("ATAN2(X1, -1D0)", 0), std::numbers::pi);
}

TEST(Fortran, FaultsSayWhatIsWrong) {
  EXPECT_THAT(fault_of("(X1 + 1"), HasSubstr("ends too early"));
  EXPECT_THAT(fault_of("X1 + # 1"), HasSubstr("unexpected '#1'"));
  EXPECT_THAT(fault_of("GAMMA(X1)"), HasSubstr("GAMMA with 1 argument(s) is not"));
  EXPECT_THAT(fault_of("(X1 .GT. 0) + 1"), HasSubstr("a logical value stands where a number"));
  EXPECT_THAT(fault_of(std::string(100000, '(') + "1"), HasSubstr("nested more than 200 deep"));
}

TEST(Fortran, NumbersInDataFields) {
  EXPECT_EQ(sif::parse_fortran_number("- 1.5D+2"), -150);
  EXPECT_EQ(sif::parse_fortran_number("1.5-2"), 0.015);
  EXPECT_EQ(sif::parse_fortran_number("+.5"), 0.5);
  for (const char* text : {"1,5", "NaN", "1.2.3", "D"})
    EXPECT_TRUE(std::isnan(sif::parse_fortran_number(text))) << text;
}

}  // namespace
}  // namespace thalweg::testing

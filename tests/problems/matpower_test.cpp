#include <complex>
#include <map>
#include <numbers>

#include "core/files.hpp"
#include "tests/support/fixtures.hpp"
#include "thalweg/solver.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

class Matpower : public ::testing::Test {
 protected:
  void edit(std::string_view from, std::string_view to) { text.replace(text.find(from), from.size(), to); }
  Model read() const { return Model::read(folder.write("case.M", text)); }

  /// The variables by name, and the objective.
  std::map<std::string, double> solution() const {
    const Model model = read();
    const Result result = solve(model);
    EXPECT_EQ(result.status, Status::optimal);
    std::map<std::string, double> values{{"cost", result.objective}};
    for (Index j = 0; j < model.data().variables(); ++j) values[model.data().variable_name(j)] = result.x[j];
    return values;
  }

  ScratchFolder folder;
  std::string text = read_text_file(source_file("examples/four_buses.m"));
};

TEST_F(Matpower, TheSolutionObeysKirchhoffsLawsAndTheLimits) {
  using Complex = std::complex<double>;
  const auto at = solution();
  std::map<std::string, Complex> voltage, current;
  for (const std::string bus : {"10", "20", "30", "40"})
    voltage[bus] = std::polar(at.at("vm[" + bus + "]"), at.at("va[" + bus + "]"));
  // An ideal transformer, and then the line with half its charging at each end. Returns the larger flow.
  const auto connect = [&](const std::string& from, const std::string& to, Complex impedance, double charging,
                           Complex turns = 1) {
    const Complex inner = voltage[from] / turns, series = (inner - voltage[to]) / impedance,
                  half(0, charging / 2);
    const Complex at_from = (series + half * inner) / std::conj(turns), at_to = half * voltage[to] - series;
    current[from] += at_from;
    current[to] += at_to;
    return std::max(std::abs(voltage[from] * at_from), std::abs(voltage[to] * at_to));
  };
  connect("10", "20", {0.01, 0.08}, 0.04);
  EXPECT_NEAR(connect("10", "30", {0.02, 0.1}, 0.05), 0.9, 1e-6);
  connect("20", "30", {0.015, 0.09}, 0.03);
  connect("20", "40", {0.002, 0.06}, 0, std::polar(0.98, -2 * std::numbers::pi / 180));
  connect("30", "40", {0.03, 0.2}, 0.02);
  current["30"] += Complex(0.02, 0.15) * voltage["30"];

  const Complex first(at.at("pg[1]"), at.at("qg[1]")), second(at.at("pg[2]"), at.at("qg[2]"));
  const std::map<std::string, Complex> injected{
      {"10", first}, {"20", second - Complex(0.4, 0.1)}, {"30", {-1.2, -0.45}}, {"40", {-0.7, -0.2}}};
  for (const auto& [bus, power] : injected)
    EXPECT_LT(std::abs(voltage[bus] * std::conj(current[bus]) - power), 1e-7) << bus;
  const double p = 100 * first.real(), q = 100 * second.real();
  EXPECT_NEAR(at.at("cost"), 0.01 * p * p + 12 * p + 100 + 0.04 * q * q + 25 * q + 60, 1e-6);
  EXPECT_EQ(at.at("va[10]"), 0);
  EXPECT_FALSE(at.contains("pg[3]") || at.contains("vm[50]") || at.contains("p_from[6]") ||
               at.contains("p_from[7]"));
}

TEST_F(Matpower, AnAngleLimitBinds) {
  edit("1\t-360\t360", "1\t-360\t1.5");
  const auto at = solution();
  EXPECT_NEAR(at.at("va[10]") - at.at("va[20]"), 1.5 * std::numbers::pi / 180, 1e-7);
}

TEST_F(Matpower, PiecewiseLinearCubicAndReactiveCostsCount) {
  const std::size_t first = text.find("mpc.gencost");
  text.replace(first, text.find("];", first) - first,
               "mpc.gencost = [1 0 0 3 0 0 100 1000 300 4000; 2 0 0 4 1e-4 0 25 0 0 0; 2 0 0 0 0 0 0 0 0 0\n"
               "2, 0, 0, 3, 0.5, 0, 0, 0, 0, 0; 2 0 0 1 ...\n 7 0 0 0 0 0; 2 0 0 1 99 0 0 0 0 0");
  const auto at = solution();
  const double p = 100 * at.at("pg[1]"), q = 100 * at.at("pg[2]"), reactive = 100 * at.at("qg[1]");
  EXPECT_NEAR(at.at("cost"),
              std::max(10 * p, 15 * p - 500) + 1e-4 * q * q * q + 25 * q + 0.5 * reactive * reactive + 7,
              1e-4);
}

TEST_F(Matpower, EveryWayOfSavingGivesTheSameSolution) {
  const double cost = solution().at("cost");
  const std::string clean = text + "%{\nmpc.baseMVA = 1;\n%}\nend % caf\xE9";
  std::string crlf, utf16 = "\xFE\xFF";
  for (const char c : clean) {
    crlf += c == '\n' ? std::string("  \r\n") : std::string(1, c);
    utf16 += std::string{'\0', c};
  }
  for (const std::string& saved : {clean, crlf, utf16, "\xEF\xBB\xBF" + text}) {
    text = saved;
    EXPECT_EQ(solution().at("cost"), cost);
  }
}

TEST_F(Matpower, CodeGivesTheSameCaseAsItsResultWrittenOut) {
  text = read_text_file(source_file("tests/fuzz/seeds/feeder.m"));
  const double cost = solution().at("cost");
  text = R"(mpc.baseMVA = 10;
    mpc.bus = [1 3 0 0 0 0 1 1 0 11 1 1 1; 2 1 .6 .45 0 0 1 1 0 11 1 1.1 .9; 3 1 .4 .3 0 0 1 1 0 11 1 1.1 .9];
    mpc.gen = [1 0 0 5 -Inf 1 100 1 10 0 0 10 -4 4 -2 2; 3 0 0 0 -.1 1 100 1 0 -.2 0 0 0 0 0 0];
    mpc.branch = [1 2 .1 .2 0 0 0 0 0 0 1; 2 3 .05 .1 0 0 0 0 0 0 1];
    mpc.gencost = [2 0 0 2 20 0; 2 0 0 2 30 0];
    mpc.dcline = [1 3 1 0 0 0 0 0 0 0 .1 0 0 0 0 0 .01];)";
  EXPECT_NEAR(solution().at("cost"), cost, 1e-8);
}

TEST_F(Matpower, Version1HasResultsWhereVersion2HasLimits) {
  const double cost = solution().at("cost");
  edit("function mpc", "function [baseMVA, bus, gen, branch, areas, gencost]");
  text +=
      "baseMVA = 100; bus = mpc.bus; gencost = mpc.gencost; gen = [mpc.gen, ones(3, 1) * [1 2 3 4]];"
      "branch = mpc.branch; branch(:, 12:17) = 80;";
  EXPECT_NEAR(solution().at("cost"), cost, 1e-5);
}

TEST_F(Matpower, AnExtensionThatIsEmptyOrSwitchedOffChangesNothing) {
  const double cost = solution().at("cost");
  text +=
      "mpc.A = []; mpc.reserves.req = 25; mpc = toggle_reserves(mpc, 'off');"
      "mpc.dcline = [10 30 1 zeros(1, 7) 50 zeros(1, 6)]; mpc = toggle_dcline(mpc, 'off');";
  EXPECT_EQ(solution().at("cost"), cost);
}

TEST_F(Matpower, EachSideOfACapabilityCurveBinds) {
  const std::string clean = text;
  const auto plain = solution();
  text = clean + "mpc.gen(2, 11:16) = [0 100 -120 40 -120 -10];";
  auto at = solution();
  EXPECT_NEAR(at.at("qg[2]"), 0.4 - 0.5 * at.at("pg[2]"), 1e-6);
  EXPECT_GT(at.at("cost"), plain.at("cost") + 0.1);
  text = clean + "mpc.gen(2, 11:16) = [0 100 90 120 110 120];";
  at = solution();
  EXPECT_NEAR(at.at("qg[2]"), 0.9 + 0.2 * at.at("pg[2]"), 1e-6);
}

TEST_F(Matpower, ADispatchableLoadKeepsItsPowerFactor) {
  // It is worth 70 a MW at first, and less the more it takes.
  text += "mpc.gen(3, [4 5 8 9 10]) = [0 -15 1 0 -60]; mpc.gencost(3, 4:6) = [3 0.5 70];";
  const auto at = solution();
  EXPECT_THAT(at.at("pg[3]"), ::testing::AllOf(::testing::Lt(-0.01), ::testing::Gt(-0.5)));
  EXPECT_NEAR(at.at("qg[3]"), at.at("pg[3]") / 4, 1e-8);
  text += "mpc.gen(3, 4) = 15;";
  EXPECT_THAT(read().data().notes, ::testing::ElementsAre(HasSubstr("no power factor")));
}

TEST_F(Matpower, ADcLineFeedsAnIslandWithItsLossesAndCost) {
  text = R"(mpc.baseMVA = 100;
    mpc.bus = [1 3 0 7 0 0 1 1 0 11 1 1.1 .9; 2 1 47 12 0 0 1 1 0 11 1 1.1 .9];
    mpc.gen = [1 0 0 0 0 1 100 1 100 0];
    mpc.gencost = [2 0 0 2 20 0];
    mpc.branch = [];
    mpc.dcline = [1 2 1 0 0 0 0 1 1 0 80 -10 10 -20 20 2 .02; 1 2 0 0 0 0 0 1 1 0 80 -10 10 -20 20 0 0];
    mpc.dclinecost = [2 0 0 2 3 0; 2 0 0 2 0 0];)";
  const auto at = solution();
  EXPECT_NEAR(at.at("dc_p_from[1]"), 0.5, 1e-8);  // of 50 MW, 2 and 2% are lost
  EXPECT_NEAR(at.at("dc_q_from[1]"), 0.07, 1e-8);
  EXPECT_NEAR(at.at("dc_q_to[1]"), 0.12, 1e-8);
  EXPECT_NEAR(at.at("cost"), 50 * (20 + 3), 1e-5);
  edit("-20 20 2", "-20 11 2");
  EXPECT_EQ(solve(read()).status, Status::infeasible);
}

TEST_F(Matpower, FaultsAreNamedWithTheirLine) {
  const std::string clean = text;
  const std::tuple<const char*, const char*, const char*> cases[] = {
      {"20\t2\t40\t10", "20\t2\t40", "case.M:9: this row has 12 values, but the first has 13"},
      {"20\t2\t40", "10\t2\t40", "case.M:9: there is a bus 10 already"},
      {"120\t45", "120\t45/half", "case.M:10: 'half' is neither a variable"},
      {"120\t45", "NaN\t45", "case.M:10: PD, in column 3, is NaN"},
      {"20\t100\t0", "21\t100\t0", "case.M:18: GEN_BUS is 21, and mpc.bus has no such bus"},
      {"0\t3\t0.04", "0\t9\t0.04", "case.M:25: NCOST is 9"},
      {"0.015\t0.09", "0\t0", "case.M:33: the branch has no impedance"},
      {"mpc.bus_name", "mpc.branch(2, 3:4) = 0;\nmpc.bus_name", "case.M:32: the branch has no impedance"},
      {"mpc.bus_name", "mpc = scale_load(2, mpc);\nmpc.bus_name", "case.M:40: 'scale_load' is neither"},
      {"mpc.bus_name", "mpc.dcline = [10 20 1];\nmpc.bus_name",
       "case.M:40: mpc.dcline has 3 columns, and needs 17"},
      {"mpc.bus_name", "mpc.reserves.req = 25;\nmpc.bus_name",
       "case.M:40: mpc.reserves (reserve requirements) is not"},
      {"mpc.bus_name", "mpc.if.map = [1 2];\nmpc.bus_name",
       "case.M:40: mpc.if (interface flow limits) is not"},
      {"mpc.bus_name", "mpc = toggle_softlims(mpc, 'on');\nmpc.bus_name",
       "case.M:40: mpc.softlims (soft limits) is not"},
      {"mpc.bus_name", "mpc.A = sparse(1, 1, 1);\nmpc.bus_name",
       "case.M:40: mpc.A (the user's linear constraints)"},
      {"mpc.bus_name", "mpc.userfcn.formulation.fcn = @f;\nmpc.bus_name", "case.M:40: a function handle"},
      {"mpc.gencost", "mpc.unused", "case.M:16: these generators have no costs (mpc.gencost)"},
      {"'2'", "'3'", "case.M:3: only versions 1 and 2"},
      {"function mpc", "function [baseMVA, bus]", "case.M:1: the function should return one structure"}};
  for (const auto& [from, to, message] : cases) {
    text = clean;
    edit(from, to);
    EXPECT_THAT(error_of([&] { read(); }), HasSubstr(message));
  }
  for (std::size_t size = 0; size < clean.rfind("];"); size += 7) {
    text = clean.substr(0, size);
    EXPECT_THAT(error_of([&] { read(); }), ::testing::ContainsRegex("case.M:[0-9]+: ")) << size;
  }
}

}  // namespace
}  // namespace thalweg::testing

#include <fmt/core.h>

#include <complex>
#include <map>
#include <nlohmann/json.hpp>
#include <numbers>

#include "core/files.hpp"
#include "interfaces/campaign/csv.hpp"
#include "problems/matpower/case.hpp"
#include "tests/support/program.hpp"
#include "thalweg/model.hpp"

namespace thalweg::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

class Answers : public ProgramTest {
 protected:
  nlohmann::json solved(const std::string& file, std::vector<std::string> flags = {}) {
    flags.insert(flags.begin(), {"solve", file, "--json", "-", "--tol", "1e-10"});
    EXPECT_EQ(run(flags), 0) << err.str();
    return nlohmann::json::parse(out.str());
  }

  /// The example network with a DC line, after this code.
  std::string network(const std::string& code = "") const {
    return folder.write("grid.m", read_text_file(source_file("examples/four_buses.m")) +
                                      "define_constants; c = idx_dcline;"
                                      "mpc.dcline = [10 40 1 0 0 0 0 1 1 0 10 0 0 -3 3 0.5 0.02];" +
                                      code);
  }

  /// The most of x − y with x ≤ 3, 1 ≤ y and 2x ≤ 5.
  std::string integer_program = folder.write(
      "a.mps",
      "NAME a\nROWS\n N cost\n L =cap,\"1\"\nCOLUMNS\n m 'MARKER' 'INTORG'\n -x cost -1 =cap,\"1\" 2\n"
      " m 'MARKER' 'INTEND'\n y cost 1\nRHS\n r =cap,\"1\" 5\nBOUNDS\n UP b -x 3\n LO b y 1\nENDATA\n");
};

TEST_F(Answers, NamesAreInTheJsonAndStayTextInTheTable) {
  const nlohmann::json result = solved(integer_program, {"--relax-integers", "--csv", path("a.csv")});
  EXPECT_EQ(result["variable_names"], nlohmann::json({"-x", "y"}));
  EXPECT_EQ(result["constraint_names"][0], "=cap,\"1\"");
  EXPECT_FALSE(result.contains("power_flow"));

  const std::vector<campaign::CsvRow> rows = campaign::parse_csv(read_text_file(path("a.csv")), "a.csv");
  const auto about = [](double value) {
    return ::testing::ResultOf([](const std::string& field) { return std::stod(field); },
                               ::testing::DoubleNear(value, 1e-6));
  };
  ASSERT_EQ(rows.size(), 4);
  EXPECT_THAT(rows[0].fields, ElementsAre("name", "kind", "value", "lower", "upper", "multiplier"));
  EXPECT_THAT(rows[1].fields, ElementsAre("'-x", "variable", about(2.5), "0", "3", about(0)));
  EXPECT_THAT(rows[2].fields, ElementsAre("y", "variable", about(1), "1", "", about(-1)));
  EXPECT_THAT(rows[3].fields, ElementsAre("'=cap,\"1\"", "constraint", about(5), "", "5", about(0.5)));
}

TEST_F(Answers, IntegersAreRelaxedOnlyOnRequest) {
  for (const std::string command : {"solve", "eval"}) {
    EXPECT_EQ(run({command, integer_program}), 2);
    EXPECT_THAT(err.str(), HasSubstr("--relax-integers"));
    EXPECT_EQ(run({command, integer_program, "--relax-integers"}), 0) << err.str();
  }
  EXPECT_THAT(error_of([&] { Model::read(integer_program); }), HasSubstr("integer variables"));
  EXPECT_EQ(Model::read(integer_program, {}, {.relax_integers = true}).data().variables(), 2);
  ASSERT_EQ(run({"batch", folder.path(), "--csv", path("r.csv"), "--relax-integers"}), 0) << err.str();
  EXPECT_THAT(read_text_file(path("r.csv")), HasSubstr("r,a,optimal,-1."));
  EXPECT_EQ(run({"batch", folder.path(), "--csv", path("r.csv")}), 2);
}

TEST_F(Answers, PowerBalancesAtEachBusInMegawatts) {
  const nlohmann::json flow = solved(network())["power_flow"];
  std::map<int, std::complex<double>> surplus;
  const auto power = [](const nlohmann::json& row, const char* p, const char* q) {
    return std::complex<double>(row[p], row[q]);
  };
  for (const nlohmann::json& bus : flow["bus"]) surplus[bus["bus_i"]] -= power(bus, "pd", "qd");
  for (const nlohmann::json& gen : flow["gen"]) surplus[gen["gen_bus"]] += power(gen, "pg", "qg");
  for (const nlohmann::json& branch : flow["branch"]) {
    surplus[branch["f_bus"]] -= power(branch, "pf", "qf");
    surplus[branch["t_bus"]] -= power(branch, "pt", "qt");
  }
  surplus[10] -= std::conj(power(flow["dcline"][0], "pf", "qf"));
  surplus[40] += power(flow["dcline"][0], "pt", "qt");
  surplus[30] -= std::complex<double>(2, -15) * std::pow(flow["bus"][2]["vm"].get<double>(), 2);
  for (const int bus : {10, 20, 30, 40}) EXPECT_LT(std::abs(surplus[bus]), 1e-6) << bus;
  EXPECT_NEAR(flow["dcline"][0]["pt"], 10 - 0.5 - 0.2, 1e-6);
  EXPECT_EQ(flow["bus"][1]["name"], "Mill's end");
  EXPECT_EQ(flow["branch"][5]["pf"], 0);
}

TEST_F(Answers, PricesAreTheSlopesOfTheOptimalCost) {
  struct Price {
    const char *setting, *table;
    int row;
    const char *key, *column;
    double sign;
  };
  const char* curve = "mpc.gen(2, PC1:QC2MAX) = [0 100 -120 40 -120 -10];";
  const Price prices[] = {{"", "bus", 3, "lam_p", "PD", 1},
                          {"", "bus", 3, "lam_q", "QD", 1},
                          {"", "bus", 4, "mu_vmax", "VMAX", -1},
                          {"", "branch", 2, "mu_sf", "RATE_A", -1},
                          {"mpc.branch(2, 1:2) = [30 10];", "branch", 2, "mu_st", "RATE_A", -1},
                          {"mpc.branch(1, ANGMAX) = 1.5;", "branch", 1, "mu_angmax", "ANGMAX", -1},
                          {"mpc.gen(1, PMAX) = 100;", "gen", 1, "mu_pmax", "PMAX", -1},
                          {"mpc.gen(2, QMIN) = 100;", "gen", 2, "mu_qmin", "QMIN", 1},
                          {curve, "gen", 2, "mu_qmax", "[QC1MAX QC2MAX]", -1},
                          {curve, "gen", 2, "mu_pmax", "[PC1 PC2]", -1},
                          {"", "dcline", 1, "mu_pmax", "c.PMAX", -1},
                          {"mpc.gen(2, QMIN) = 100;", "dcline", 1, "mu_qmint", "c.QMINT", 1}};
  for (const Price& price : prices) {
    const auto after = [&](double change) {
      return solved(network(fmt::format("{0} mpc.{1}({2}, {3}) = mpc.{1}({2}, {3}) + {4};", price.setting,
                                        price.table, price.row, price.column, change)));
    };
    const double step = 1e-4, reported = after(0)["power_flow"][price.table][price.row - 1][price.key];
    const double slope =
        (after(step)["objective"].get<double>() - after(-step)["objective"].get<double>()) / (2 * step);
    EXPECT_GT(std::abs(reported), 1e-2) << price.table << ' ' << price.key;
    EXPECT_NEAR(reported, price.sign * slope, 2e-3 * std::abs(slope)) << price.table << ' ' << price.key;
  }
}

TEST_F(Answers, TheSolvedCaseHasMatpowersColumnsAndReadsBack) {
  const std::string file = path("2 solved.m");
  const nlohmann::json first = solved(
      network("mpc.when = now; mpc.more.notes = {1, 'a'; [2 3], struct('b', 4)};"), {"--solved-case", file});
  const std::string text = read_text_file(file);
  EXPECT_THAT(text, ::testing::AllOf(::testing::StartsWith("function mpc = case_2_solved\n"),
                                     HasSubstr("mpc.when is left out")));
  const matlab::Value mpc = matpower::read_case(text, file).fields;
  const nlohmann::json& flow = first["power_flow"];
  EXPECT_EQ(mpc.field("bus")->at(2, 13), flow["bus"][2]["lam_p"]);
  EXPECT_NEAR(mpc.field("bus")->at(2, 8) * std::numbers::pi / 180, first["x"][2], 1e-12);
  EXPECT_EQ(mpc.field("gen")->at(1, 5), flow["bus"][1]["vm"]);
  EXPECT_EQ(mpc.field("gen")->columns, 25);
  EXPECT_EQ(mpc.field("branch")->at(1, 17), flow["branch"][1]["mu_sf"]);
  EXPECT_EQ(mpc.field("dcline")->at(0, 18), flow["dcline"][0]["mu_pmax"]);
  EXPECT_EQ(mpc.field("bus_name")->items[1]->text, "Mill's end");
  EXPECT_EQ(mpc.field("more")->field("notes")->items[3]->field("b")->entries[0], 4);
  EXPECT_EQ(mpc.field("success")->entries[0], 1);
  EXPECT_NEAR(solved(file)["objective"], first["objective"], 1e-5);
}

TEST_F(Answers, ADestinationThatCannotServeIsRefusedBeforeTheSolve) {
  const std::string grid = network();
  const std::pair<std::vector<std::string>, const char*> cases[] = {
      {{"solve", grid, "--solved-case", grid}, "would overwrite the model"},
      {{"solve", grid, "--json", "-", "--csv", "-"}, "only one of"},
      {{"solve", grid, "--json", path("same"), "--csv", path("./same")}, "only one of"},
      {{"solve", grid, "--csv", path("no/folder.csv")}, "cannot write"},
      {{"solve", source_file("examples/hs71.nl"), "--solved-case", path("b.m")}, "needs a MATPOWER case"},
      {{"batch", grid, "--csv", "-"}, "needs a file"}};
  for (const auto& [arguments, message] : cases) {
    EXPECT_EQ(run(arguments), 2) << message;
    EXPECT_THAT(err.str(), HasSubstr(message));
    EXPECT_EQ(out.str(), "");
  }
}

}  // namespace
}  // namespace thalweg::testing

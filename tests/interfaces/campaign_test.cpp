#include <fmt/core.h>

#include <csignal>
#include <cstdlib>

#include "core/files.hpp"
#include "interfaces/campaign/ledger.hpp"
#include "interfaces/report/comparison.hpp"
#include "tests/support/program.hpp"

namespace thalweg::testing {
namespace {

using campaign::Record;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::Not;

class Campaign : public ProgramTest {
 protected:
  Campaign() {
    std::filesystem::create_directory(models);
    for (const std::string name : {"four_buses.m", "hs71.nl", "pendulum.sif"})
      std::filesystem::copy(source_file("examples/" + name), models);
    folder.write("models/=broken<b>.nl", "g3 1 1 0\n");
    folder.write("models/notes.txt", "");
  }

  /// Has the jobs run this shell script in place of the program.
  void stand_in(const std::string& script) {
    program.file = folder.write("stand-in", "#!/bin/sh\n" + script + "\n");
    std::filesystem::permissions(program.file, std::filesystem::perms::owner_all);
  }

  std::vector<std::string> column(std::string Record::* member, const std::string& file = "r.csv") const {
    std::vector<std::string> values;
    for (const Record& record : campaign::parse_records(read_text_file(path(file)), file))
      values.push_back(record.*member);
    return values;
  }

  std::string models = path("models"), csv = path("r.csv");
};

TEST_F(Campaign, EveryModelGetsARowAndNamesStayText) {
  ASSERT_EQ(run({"batch", models, "--csv", csv, "--jobs", "2", "--results", path("each"), "--tol", "1e-7"}),
            0)
      << err.str();
  EXPECT_THAT(out.str(), ::testing::AllOf(HasSubstr("[4/4] 3 solved"), HasSubstr("3 of 4 solved")));
  EXPECT_THAT(column(&Record::problem), ElementsAre("=broken<b>", "four_buses", "hs71", "pendulum"));
  EXPECT_THAT(column(&Record::status), ElementsAre("error", "optimal", "optimal", "optimal"));
  EXPECT_THAT(column(&Record::message)[0], HasSubstr("=broken<b>.nl:1: "));
  EXPECT_THAT(read_text_file(csv),
              ::testing::AllOf(HasSubstr("\nr,'=broken<b>,error,"), HasSubstr("hs71,optimal,17.0140")));

  ASSERT_EQ(run({"report", csv, "-o", path("r.html")}), 0) << err.str();
  EXPECT_THAT(read_text_file(path("r.html")),
              ::testing::AllOf(HasSubstr("=broken&#60;b&#62;"), Not(HasSubstr("<b>")), HasSubstr("<svg")));
  ASSERT_EQ(run({"report", path("each/hs71.json"), "-o", path("r.svg")}), 0) << err.str();
  EXPECT_THAT(read_text_file(path("r.svg")),
              ::testing::AllOf(::testing::StartsWith("<svg"), HasSubstr("stationarity")));
}

TEST_F(Campaign, FilesOfAnyNameAreSolvedOnlyOnce) {
  const std::string longest(252, 'n');
  const std::vector<std::string> names{"a\rb", "caf\xC3\xA9", "caf\xE9", longest};
  std::filesystem::create_directory(path("odd"));
  for (const std::string& name : names)
    std::filesystem::copy(source_file("examples/hs71.nl"), path("odd/" + name + ".nl"));
  ASSERT_EQ(run({"batch", path("odd"), "--csv", csv, "--label", "\xFF"}), 0) << err.str();
  EXPECT_THAT(column(&Record::problem), ElementsAre("a b", "caf\xC3\xA9", "caf\xC3\xA9-2", longest));
  EXPECT_THAT(column(&Record::status), ::testing::Each("optimal"));
  const std::string before = read_bytes(csv);
  EXPECT_EQ(as_utf8(before), before);

  stand_in("exit 9");
  ASSERT_EQ(run({"batch", path("odd"), "--csv", csv}), 0) << err.str();
  ASSERT_EQ(run({"batch", folder.write("list", "odd/caf\xE9.nl\n"), "--csv", csv}), 0) << err.str();
  EXPECT_EQ(read_bytes(csv), before);

  ASSERT_EQ(run({"report", csv, "-o", "-"}), 0) << err.str();
  EXPECT_THAT(out.str(), ::testing::AllOf(HasSubstr("<span class=\"long\">" + longest),
                                          ::testing::EndsWith("</html>\n")));
}

TEST_F(Campaign, AResultThatCannotBeWrittenStopsTheRunAndGetsNoRow) {
  stand_in(fmt::format("ulimit -f 1; exec '{}' \"$@\"", THALWEG_PROGRAM_FILE));
  EXPECT_EQ(run({"batch", models + "/pendulum.sif", "--csv", csv}), 2);
  EXPECT_THAT(err.str(), HasSubstr("pendulum.json: cannot write: File too large"));
  EXPECT_TRUE(!std::filesystem::exists(csv) || column(&Record::problem).empty());
}

TEST_F(Campaign, AStoppedRunGoesOnWithWhatIsLeft) {
  stand_in(fmt::format("case $2 in *hs71*) kill -TERM $PPID; exec sleep 60;; esac; exec '{}' \"$@\"",
                       THALWEG_PROGRAM_FILE));
  EXPECT_EQ(run({"batch", models, "--csv", csv}), 1);
  EXPECT_THAT(column(&Record::status), ElementsAre("error", "optimal"));

  stand_in("kill -SEGV $$");
  EXPECT_EQ(run({"batch", models, "--csv", csv}), 0);
  EXPECT_THAT(column(&Record::status), ElementsAre("error", "optimal", "crashed", "crashed"));

  EXPECT_EQ(run({"batch", models, "--csv", csv, "--method", "griva"}), 2);
  EXPECT_THAT(err.str(), HasSubstr("was run with the options '', not 'method=griva'"));
  const campaign::Ledger other(csv, "");
  EXPECT_EQ(run({"batch", models, "--csv", csv}), 2);
  EXPECT_THAT(err.str(), HasSubstr("another batch is writing"));
}

TEST_F(Campaign, AFileThatWouldLoseARowOrAColumnIsLeftAlone) {
  const std::string heading = "label,problem,status,iterations,solve_seconds";
  for (const auto& [text, cause] :
       {std::pair(heading + ",notes\na,p,error,,,mine\n", "r.csv:1: the column 'notes' would be lost"),
        {heading + "\na,p,error,,\nb,p,error,,\n", "p has two rows"}}) {
    EXPECT_EQ(run({"batch", models, "--csv", folder.write("r.csv", text)}), 2);
    EXPECT_THAT(err.str(), HasSubstr(cause));
    EXPECT_EQ(read_text_file(csv), text);
  }
}

TEST_F(Campaign, LimitsBecomeStatuses) {
  const std::string list = folder.write("list", "# one\r\n\r\nmodels/pendulum.sif\r\n");
  EXPECT_EQ(run({"batch", list, "--csv", csv, "--time-limit", "0"}), 0);
  EXPECT_THAT(column(&Record::status), ElementsAre("time_limit"));
  EXPECT_EQ(run({"batch", list, "--csv", path("m.csv"), "--memory-limit", "60", "--param", "N=2000000"}), 0);
  EXPECT_THAT(column(&Record::status, "m.csv"), ElementsAre("memory_limit"));
  EXPECT_EQ(run({"batch", folder.write("list", "models/hs71.nl\nmodels/none.nl\n"), "--csv", csv}), 2);
  EXPECT_THAT(err.str(), HasSubstr("list:2: models/none.nl: no such file"));
}

TEST_F(Campaign, ShardsDivideTheCollectionAndTheReportJoinsThem) {
  stand_in("exit 2");
  for (const char* shard : {"0/3", "1/3", "2/3"})
    EXPECT_EQ(run({"batch", models, "--csv", csv, "--shard", shard}), 0);
  EXPECT_THAT(column(&Record::problem, "r-1-of-3.csv"), ElementsAre("=broken<b>", "pendulum"));
  EXPECT_THAT(column(&Record::problem, "r-3-of-3.csv"), ElementsAre("hs71"));
  ASSERT_EQ(
      run({"report", path("r-1-of-3.csv"), path("r-2-of-3.csv"), path("r-3-of-3.csv"), "-o", path("r.html")}),
      0);
  EXPECT_THAT(read_text_file(path("r.html")), HasSubstr("4 error"));
  EXPECT_EQ(run({"batch", models, "--shard", "4/3"}), 2);
  EXPECT_EQ(run({"report", folder.write("none.csv", campaign::format_records({})), "-o", path("r.html")}), 2);
  EXPECT_THAT(err.str(), HasSubstr("none.csv: the file has no results"));
}

// NOLINTBEGIN(concurrency-mt-unsafe)
TEST_F(Campaign, JobsAreSpreadOverTheVisibleGpus) {
  stand_in("echo $CUDA_VISIBLE_DEVICES; exit 2");
  setenv("CUDA_VISIBLE_DEVICES", "3, GPU-a", 1);
  EXPECT_EQ(run({"batch", models, "--csv", csv, "--jobs", "4"}), 0);
  unsetenv("CUDA_VISIBLE_DEVICES");
  EXPECT_THAT(column(&Record::message), ElementsAre("3", "GPU-a", "3", "GPU-a"));
}
// NOLINTEND(concurrency-mt-unsafe)

TEST(CampaignCsv, AwkwardTextAndVersion1SurviveAndFaultsHaveALine) {
  const Record record{.label = "a,\"b\"\n;",
                      .problem = "'@x",
                      .status = "optimal",
                      .objective = -0.1,
                      .iterations = 3,
                      .solve_seconds = 1e-3,
                      .message = " -1"};
  const std::vector<Record> read = campaign::parse_records(campaign::format_records({&record, 1}), "f");
  ASSERT_EQ(read.size(), 1);
  EXPECT_EQ(std::tie(read[0].label, read[0].problem, read[0].message, read[0].objective),
            std::tie(record.label, record.problem, record.message, record.objective));
  EXPECT_EQ(campaign::parse_records(read_text_file(source_file("tests/data/campaign-version-1.csv")), "f")
                .at(1)
                .variables,
            4);

  const std::string names = "status;problem;label;iterations;solve_seconds;format_version\n";
  const Record typed = campaign::parse_records(names + "Optimal;p;a;3;0,5;1", "f").at(0);
  EXPECT_TRUE(typed.solved());
  EXPECT_EQ(typed.solve_seconds, 0.5);
  const auto refusal = [&](const char* row) {
    return error_of([&] { campaign::parse_records(names + row, "f"); });
  };
  EXPECT_THAT(refusal("\noptimal;p;a;3"), HasSubstr("f:3: the row has 4 fields"));
  EXPECT_THAT(refusal("optimal;p;a;3;\033[1msoon;1"),
              HasSubstr("f:2: solve_seconds should be a number, not '\\x1b[1msoon'"));
  EXPECT_THAT(refusal("optimal;p;a;3;1;2"), HasSubstr("f:2: this release reads format versions up to 1"));
}

TEST(Report, AProfileGivesTheShareWithinEachFactorOfTheBest) {
  report::Comparison comparison;
  const auto add = [&](const std::string& label, const std::vector<double>& seconds) {
    std::vector<Record> records;
    records.reserve(seconds.size());
    for (const double time : seconds)
      records.push_back({.label = label,
                         .problem = std::to_string(records.size()),
                         .status = time > 0 ? "optimal" : "stalled",
                         .solve_seconds = time});
    comparison.add(records, label);
  };
  add("a", {1, 6, 0, 0, 9});
  add("b", {2, 2, 5, 0});
  using Points = std::vector<std::pair<double, double>>;
  const report::Plot profile = comparison.time_profile();
  EXPECT_EQ(profile.curves.at(0).points, (Points{{1, 25}, {3, 50}}));
  EXPECT_EQ(profile.curves.at(1).points, (Points{{1, 50}, {2, 75}}));
}

}  // namespace
}  // namespace thalweg::testing

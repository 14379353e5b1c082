#include "interfaces/cli/command_line.hpp"

#include <sys/stat.h>
#include <sys/wait.h>

#include <clocale>
#include <csignal>
#include <cstdlib>
#include <nlohmann/json.hpp>
#include <sstream>

#include "core/files.hpp"
#include "core/options.hpp"
#include "tests/support/program.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;
using Json = nlohmann::json;

class CommandLine : public ProgramTest {
 protected:
  Json result() const { return Json::parse(read_text_file(result_file)); }

  std::string model = source_file("examples/pendulum.sif");
  std::string result_file = path("result.json");
};

TEST_F(CommandLine, SolveLogsAndWritesAResultThatEvalAccepts) {
  ASSERT_EQ(run({"solve", "--param", "N=20", model, "--json", result_file}), 0) << err.str();
  EXPECT_THAT(out.str(), ::testing::AllOf(HasSubstr("stationarity"), HasSubstr("status        optimal"),
                                          HasSubstr("factorization")));
  const Json solved = result();
  EXPECT_EQ(solved["format_version"], 1);
  EXPECT_EQ(solved["status"], "optimal");
  EXPECT_EQ(solved["y"].size(), 40);
  EXPECT_GT(solved["seconds"]["solve"], solved["seconds"]["factorization"]);

  ASSERT_EQ(run({"eval", model, "--param", "N=20", "--at", result_file}), 0) << err.str();
  const Json at = Json::parse(out.str());
  EXPECT_NEAR(at["objective"], solved["objective"], 1e-12);
  ASSERT_EQ(solved["z"].size(), 62);
  for (std::size_t j = 0; j < 62; ++j) {
    EXPECT_NEAR(at["gradient"][j].get<double>() + at["jacobian_transpose_y"][j].get<double>(),
                -solved["z"][j].get<double>(), 1e-12);
  }
  EXPECT_TRUE(at["x_lower"][2].is_null());
}

TEST_F(CommandLine, AWarmStartResumesFromAResult) {
  ASSERT_EQ(run({"solve", model, "--max-iter", "4", "--json", result_file}), 1);
  ASSERT_EQ(run({"solve", model, "--warm-start", result_file, "--json", result_file}), 0) << err.str();
  ASSERT_EQ(run({"solve", model, "--warm-start", result_file, "--json", result_file}), 0);
  EXPECT_EQ(result()["iterations"], 0);

  EXPECT_EQ(run({"solve", model, "--param", "N=7", "--warm-start", result_file}), 2);
  EXPECT_THAT(err.str(), HasSubstr("result.json:1: \"x\" has"));
  EXPECT_EQ(run({"solve", model, "--warm-start",
                 folder.write("later.json", "{\"x\": [],\n\"format_version\": 99}")}),
            2);
  EXPECT_THAT(err.str(), HasSubstr("later.json:2: this release reads format versions up to 1"));
}

TEST_F(CommandLine, AResultOfFormatVersion1StillOpens) {
  ASSERT_EQ(run({"solve", model, "--param", "N=20", "--warm-start",
                 source_file("tests/data/result-version-1.json"), "--json", result_file}),
            0)
      << err.str();
  EXPECT_LE(result()["iterations"], 2);  // a cold start takes 8
}

// NOLINTBEGIN(concurrency-mt-unsafe): the test changes the process's locale on purpose
TEST_F(CommandLine, ALocaleWithDecimalCommasChangesNothing) {
  const auto outcome = [&] {
    EXPECT_EQ(run({"solve", model, "--tol", "1.5e-8", "--json", result_file}), 0) << err.str();
    EXPECT_EQ(run({"eval", model, "--at", result_file}), 0) << err.str();
    return out.str();
  };
  const std::string expected = outcome();
  const std::string make_locale =
      "localedef -i de_DE -f ISO-8859-1 '" + (folder.path() / "commas").string() + "'";
  if (std::system(make_locale.c_str()) != 0) GTEST_SKIP() << "the locales package is not installed";
  setenv("LOCPATH", folder.path().c_str(), 1);
  ASSERT_NE(std::setlocale(LC_ALL, "commas"), nullptr);
  unsetenv("LOCPATH");
  ASSERT_STREQ(std::localeconv()->decimal_point, ",");
  struct Commas : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
  };
  std::locale::global(std::locale(std::locale::classic(), new Commas));
  out.imbue(std::locale());
  const std::string found = outcome();
  std::locale::global(std::locale::classic());
  EXPECT_EQ(found, expected);
}
// NOLINTEND(concurrency-mt-unsafe)

TEST_F(CommandLine, AnyOtherStatusExitsWithOne) {
  EXPECT_EQ(run({"solve", model, "--quiet", "--max-iter", "1", "--json", result_file}), 1);
  EXPECT_EQ(out.str(), "");
  EXPECT_EQ(result()["status"], "iteration_limit");
  EXPECT_EQ(run({"solve", model, "--param", "N=20", "--param", "UMAX=0.01", "--json", result_file}), 1);
  EXPECT_EQ(result()["status"], "infeasible");
}

TEST_F(CommandLine, BadInputExitsWithTwoAndSaysWhy) {
  const std::string copy = folder.write("copy.SiF", read_text_file(model));
  const std::pair<std::vector<std::string>, const char*> cases[] = {
      {{}, "Usage"},
      {{"solve"}, "FILE is required"},
      {{"solve", model, "--tolerance", "1"}, "--tolerance"},
      {{"solve", model, "--tol", "-1"}, "option tol cannot be '-1'"},
      {{"solve", model, "--param", "N"}, "--param takes NAME=VALUE"},
      {{"solve", model, "--param", "M=3"}, "the file's parameters are N, TIME, UMAX"},
      {{"solve", folder.path() / "none.sif"}, "none.sif: cannot open"},
      {{"solve", folder.write("model.txt", "")}, "unknown format"},
      {{"solve", model, "--json", folder.path() / "no/such/folder.json"}, "cannot write"},
      {{"solve", copy, "--json", copy}, "would overwrite the model"},
      {{"eval", copy, "--at", folder.write("a.json", "{\n\"x\": [1,]}")}, "a.json:2: not valid JSON"},
      {{"eval", model, "--at", folder.write("b.json", "{\"x\": [1]}")},
       "has 1 values, but the model has 1502 variables"}};
  for (const auto& [arguments, message] : cases) {
    EXPECT_EQ(run(arguments), 2) << message;
    EXPECT_THAT(err.str(), HasSubstr(message));
  }
}

// NOLINTBEGIN(concurrency-mt-unsafe)
TEST_F(CommandLine, ABareNameIsLookedUpInMastsif) {
  folder.write("SWING.SIF", read_text_file(model));
  setenv("MASTSIF", folder.path().c_str(), 1);
  EXPECT_EQ(run({"eval", "swing"}), 0) << err.str();
  EXPECT_EQ(run({"eval", "other"}), 2);
  unsetenv("MASTSIF");
  EXPECT_EQ(run({"eval", "swing"}), 2);
  EXPECT_THAT(err.str(), HasSubstr("set MASTSIF"));
}
// NOLINTEND(concurrency-mt-unsafe)

TEST_F(CommandLine, NamesStayTextInJson) {
  EXPECT_EQ(
      run({"solve", folder.write("a.sif", "NAME          a\"b\\\xE9\nENDATA\n"), "--json", result_file}), 0);
  EXPECT_EQ(result()["problem"], "a\"b\\\xC3\xA9");
}

TEST_F(CommandLine, CtrlCWritesTheBestPoint) {
  struct InterruptAtTheLog : std::stringbuf {
    int sync() override {
      if (!raised && str().find("iter") != std::string::npos) raised = std::raise(SIGINT) == 0;
      return 0;
    }
    bool raised = false;
  } buffer;
  std::ostream log(&buffer);
  EXPECT_EQ(run_command_line({"solve", model, "--json", result_file}, log, err), 1);
  EXPECT_EQ(result()["status"], "interrupted");
  EXPECT_EQ(result()["x"].size(), 1502);
}

// Nothing writes to the pipe, so reading it would never end.
TEST_F(CommandLine, ASignalOrTheTimeLimitEndsEvenTheReading) {
  ASSERT_EQ(mkfifo(path("endless.sif").c_str(), 0600), 0);
  const std::string solve =
      "'" THALWEG_PROGRAM_FILE "' solve '" + path("endless.sif") + "' --quiet --json '" + result_file + "'";
  const std::string signalled = solve + " & exec 3>'" + path("endless.sif") + "'; kill $!; wait $!";
  for (const auto& [command, status] :
       {std::pair(solve + " --time-limit 0", "time_limit"), {signalled, "interrupted"}}) {
    const int ending = std::system(command.c_str());  // NOLINT(cert-env33-c, concurrency-mt-unsafe)
    EXPECT_EQ(WEXITSTATUS(ending), 1) << status;
    EXPECT_EQ(result()["status"], status);
    EXPECT_EQ(result()["problem"], "endless");
  }
}

TEST_F(CommandLine, HelpAndTheManualComeFromTheOptionTable) {
  ASSERT_EQ(run({"solve", "--help"}), 0);
  for (const OptionSpec& spec : option_table()) EXPECT_THAT(out.str(), HasSubstr(std::string(spec.help)));
  ASSERT_EQ(run({"options"}), 0);
  EXPECT_THAT(read_text_file(source_file("docs/options.md")), HasSubstr(out.str()));
}

TEST_F(CommandLine, DevicesAreListedAndChecked) {
  EXPECT_EQ(run({"devices"}), 0);
  EXPECT_THAT(out.str(), ::testing::ContainsRegex("\ncpu +cpu .*\ncuda +(unusable: |runtime )"));
  EXPECT_EQ(run({"devices", "--check", "--device", "strict"}), 0);
  EXPECT_THAT(out.str(), ::testing::ContainsRegex("pivoting +passed.*No check failed"));
  for (const char* device : {"gpu", "cuda:", "cuda:-1", "cuda:1x", "cuda:N", "cuda:99999999999"}) {
    EXPECT_EQ(run({"devices", "--check", "--device", device}), 2);
    EXPECT_THAT(err.str(), HasSubstr("option device cannot be"));
  }
}

TEST_F(CommandLine, CudaWorksOrSaysWhyNot) {
  std::string why_not;
  const bool available = try_backend("cuda", why_not) != nullptr;
  EXPECT_EQ(run({"solve", model, "--device", "cuda"}), available ? 0 : 2);
  EXPECT_THAT(available ? out.str() : err.str(), HasSubstr(available ? "cuda (" : "CUDA"));
}

}  // namespace
}  // namespace thalweg::testing

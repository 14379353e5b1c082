#include <fmt/core.h>
#include <sys/wait.h>

#include <cstdlib>
#include <nlohmann/json.hpp>

#include "core/files.hpp"
#include "problems/format_of_content.hpp"
#include "tests/support/program.hpp"

namespace thalweg::testing {
namespace {

using ::testing::HasSubstr;

class Streams : public ProgramTest {
 protected:
  Streams() { std::filesystem::copy(source_file("examples"), folder.path()); }

  /// Runs a shell command in the folder, where `thalweg` is the program.
  int shell(const std::string& command) {
    const std::string script = fmt::format("cd '{}'; thalweg() {{ '{}' \"$@\"; }}; ({}) >out 2>err",
                                           folder.path().string(), THALWEG_PROGRAM_FILE, command);
    const int ending = std::system(script.c_str());  // NOLINT(cert-env33-c, concurrency-mt-unsafe)
    output = read_text_file(path("out"));
    errors = read_text_file(path("err"));
    return WEXITSTATUS(ending);
  }

  std::string output, errors;
};

TEST_F(Streams, EveryFormatIsRecognisedOnTheStandardInput) {
  folder.write("lp.qps", "NAME lp\nROWS\n N f\nCOLUMNS\n x f -4\nQUADOBJ\n x x 2\nENDATA\n");
  for (const char* model : {"pendulum.sif", "hs71.nl", "four_buses.m", "lp.qps"}) {
    ASSERT_EQ(shell(fmt::format("thalweg solve {} --json -", model)), 0) << errors;
    const nlohmann::json expected = nlohmann::json::parse(output)["x"];
    EXPECT_THAT(errors, HasSubstr("status        optimal"));
    for (const char* source : {"cat", "gzip <"}) {
      ASSERT_EQ(shell(fmt::format("{} {} | thalweg solve - --json - --quiet", source, model)), 0) << errors;
      EXPECT_EQ(nlohmann::json::parse(output)["x"], expected);
      EXPECT_EQ(errors, "");
    }
  }
  EXPECT_EQ(shell("thalweg eval - --format nl <four_buses.m"), 2);
  EXPECT_THAT(errors, HasSubstr("<stdin>:1: "));
  EXPECT_EQ(shell("thalweg solve - </dev/null"), 2);
  EXPECT_THAT(errors, HasSubstr("<stdin>: unknown format: it is empty"));
}

TEST_F(Streams, SifIsToldFromMpsByWhatOnlyItHas) {
  EXPECT_EQ(format_of_content("* a\nNAME a\nROWS\n N  f\nCOLUMNS\n DO f 1\nENDATA\n", "f"), ".MPS");
  EXPECT_EQ(format_of_content("NAME a\nROWS\n XN f\nCOLUMNS\nENDATA\n", "f"), ".SIF");
  EXPECT_EQ(format_of_content("NAME a\nROWS\n N  f\nCOLUMNS\nSTART POINT\nENDATA\n", "f"), ".SIF");
  EXPECT_EQ(format_of_content("good morning\n", "f"), "");
}

TEST_F(Streams, ResultsPointsAndListsCanBePiped) {
  ASSERT_EQ(shell("thalweg solve hs71.nl --json - | thalweg eval hs71.nl --at -"), 0) << errors;
  EXPECT_NEAR(nlohmann::json::parse(output)["objective"], 17.0140173, 1e-6);
  ASSERT_EQ(shell("thalweg solve four_buses.m --solved-case - | thalweg solve - --csv -"), 0) << errors;
  EXPECT_THAT(output,
              ::testing::StartsWith("name,kind,value,lower,upper,multiplier\nva[10],variable,0,0,0,"));
  ASSERT_EQ(shell("ls *.nl | thalweg batch - --quiet && thalweg report - -o - <results.csv"), 0) << errors;
  EXPECT_THAT(output, ::testing::AllOf(::testing::StartsWith("<!DOCTYPE"), HasSubstr("hs71")));
  EXPECT_EQ(shell("thalweg eval - --at - <hs71.nl"), 2);
  EXPECT_THAT(errors, HasSubstr("not both"));
}

TEST_F(Streams, AFailedWriteIsAnErrorInEveryCommand) {
  for (const char* command :
       {"solve hs71.nl --json kept.json", "solve hs71.nl --json - --quiet", "eval hs71.nl", "hs71.nl",
        "batch hs71.nl", "report results.csv", "options", "devices", "--help", "--version", "-=",
        "solve four_buses.m --quiet --solved-case /dev/full", "solve hs71.nl --quiet --csv /dev/full"}) {
    EXPECT_EQ(shell(fmt::format("thalweg {} >/dev/full", command)), 2) << command;
    EXPECT_THAT(errors, HasSubstr("No space left on device")) << command;
  }
  EXPECT_THAT(read_text_file(path("kept.json")), HasSubstr("optimal"));
}

TEST_F(Streams, AFileWithoutACommandGetsASuggestion) {
  EXPECT_EQ(run({"grid.m", "--quiet"}), 2);
  EXPECT_THAT(err.str(), HasSubstr("thalweg solve grid.m --quiet"));
  EXPECT_EQ(run({path("hs71.nl"), "--json", "a"}), 2);
  EXPECT_THAT(err.str(), HasSubstr("thalweg solve "));
  EXPECT_EQ(run({path("hs71.nl")}), 0) << err.str();
}

TEST_F(Streams, AFormatVersionIsANumberHoweverItIsWritten) {
  for (const auto& [version, status] : {std::pair("1.0", 0), {"1e0", 0}, {"1.5", 2}, {"\"1\"", 2}}) {
    const std::string point =
        folder.write("p.json", fmt::format(R"({{"format_version": {}, "x": [1, 1, 1, 1]}})", version));
    EXPECT_EQ(run({"eval", path("hs71.nl"), "--at", point}), status) << version;
  }
}

TEST_F(Streams, AnInputBeyondTheLimitIsRefusedUnread) {
  std::filesystem::resize_file(folder.write("huge.m", ""), std::uintmax_t{1} << 36);
  std::string packed = "\x1F\x8B" + std::string(1 << 21, 'x');
  packed.back() = '\x50';  // it ends with its unpacked size
  for (const std::string& file : {path("huge.m"), folder.write("huge.m.gz", packed)}) {
    EXPECT_EQ(run({"solve", file}), 2);
    EXPECT_THAT(err.str(), HasSubstr(file + ": larger than the limit of 1 GiB"));
  }
}

}  // namespace
}  // namespace thalweg::testing

#pragma once

#include <sstream>

#include "interfaces/cli/command_line.hpp"
#include "tests/support/fixtures.hpp"

namespace thalweg::testing {

/// Runs the command line within the test's process.
class ProgramTest : public ::testing::Test {
 protected:
  int run(const std::vector<std::string>& arguments) {
    out.str("");
    err.str("");
    return run_command_line(arguments, out, err, program);
  }
  std::string path(std::string_view name) const { return folder.path() / name; }

  Program program{.file = THALWEG_PROGRAM_FILE};
  ScratchFolder folder;
  std::ostringstream out, err;
};

}  // namespace thalweg::testing

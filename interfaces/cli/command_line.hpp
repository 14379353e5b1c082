#pragma once

#include <filesystem>
#include <ostream>
#include <string>
#include <vector>

namespace thalweg {

/// The running program.
struct Program {
  std::string name = "thalweg";  ///< as it was called
  std::filesystem::path file;    ///< which `batch` runs for each problem
  bool on_terminal = false;
};

/// Runs the program with the arguments after its name, and returns its exit status.
int run_command_line(std::vector<std::string> arguments, std::ostream& out, std::ostream& err,
                     const Program& program = {});

}  // namespace thalweg

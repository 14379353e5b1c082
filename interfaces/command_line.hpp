#pragma once

#include <ostream>
#include <string>
#include <vector>

namespace thalweg {

/// Runs the program with the arguments after its name, and returns its exit status.
int run_command_line(std::vector<std::string> arguments, std::ostream& out, std::ostream& err);

}  // namespace thalweg

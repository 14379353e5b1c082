#pragma once

#include "problems/matpower/matlab/workspace.hpp"

namespace thalweg::matlab {

/// What is left when a file has run.
struct Outcome {
  std::string function;              ///< the name of its first one, or empty for a script
  std::vector<std::string> results;  ///< the variables that this returns
  Variables variables;
  int last_line = 1;  ///< of the file
};

/// Runs a script, or a file's first function with no arguments, in the part of MATLAB's language that
/// docs/matpower.md describes. What it cannot compute becomes an unknown value, which throws when it is used.
/// Throws InputError, naming `file`, for any other code that it cannot run.
Outcome run_file(std::string_view text, std::string_view file, const Toolbox& toolbox);

}  // namespace thalweg::matlab

#pragma once

#include <string>
#include <string_view>

#include "problems/matpower/matlab/value.hpp"

namespace thalweg::matpower {

/// The structure that a case file returns, in version 2 of the format.
struct Case {
  /// Whether the case has switched this extension off, as with toggle_dcline(mpc, 'off').
  bool switches_off(std::string_view extension) const;

  std::string name;  ///< of the function, if there is one
  matlab::Value fields;
  int last_line = 1;
};

/// Runs a case file. Throws InputError, naming `file`, also if the case has parts that the model would leave
/// out.
Case read_case(std::string_view text, std::string_view file);

}  // namespace thalweg::matpower

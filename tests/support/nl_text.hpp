#pragma once

#include <string>
#include <vector>

namespace thalweg::testing {

/// A model to write as a .nl file. In these strings a blank ends a line, "_" is a blank, and "~" is "_".
struct NlModel {
  std::vector<std::string> bounds;  ///< of each variable, such as "0_1_5"
  std::string objective = "n0";
  std::vector<std::pair<std::string, std::string>> constraints;  ///< body and bounds
  bool maximise = false;
  std::vector<std::string> defined;  ///< expressions
  std::string more;                  ///< further segments

  std::string text() const;
};

}  // namespace thalweg::testing

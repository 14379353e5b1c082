#pragma once

#include "problems/matpower/case.hpp"

namespace thalweg::matpower {

/// A case file of plain data, whose numbers read back exactly. Its function gets the nearest to `name` that
/// MATLAB allows, and `remark` is its first comment.
std::string case_text(const Case& mpc, std::string_view name, std::string_view remark);

}  // namespace thalweg::matpower

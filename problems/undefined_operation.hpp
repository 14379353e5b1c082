#pragma once

#include <span>
#include <string>

#include "problems/pattern_model.hpp"

namespace thalweg {

/// The operation that makes a sum or its gradient undefined at x, such as "log(-2) in the pattern LOGX".
/// Empty if there is none. It interprets the whole model on the host, so it is for error messages only.
std::string find_undefined_operation(const PatternModel& model, PatternModel::Sum sum,
                                     std::span<const double> x);

}  // namespace thalweg

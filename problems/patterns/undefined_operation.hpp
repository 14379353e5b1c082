#pragma once

#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// Interprets the model on the host to find what makes one sum, or its gradient, undefined at x. Returns a
/// phrase such as "log(-2) in the pattern LG", or nothing.
std::string find_undefined_operation(const PatternModel& model, PatternModel::Sum sum,
                                     std::span<const double> x);

/// See Problem::step_into_domain. Each undefined operation asks for the shortest move that takes its
/// linearized operand inside the domain, and a variable makes the mean of the moves that are asked of it.
bool step_into_domain(const PatternModel& model, std::span<double> x, std::span<const double> sizes);

}  // namespace thalweg

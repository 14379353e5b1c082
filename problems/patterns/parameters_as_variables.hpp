#pragma once

#include "problems/patterns/pattern_model.hpp"

namespace thalweg {

/// The model with a further, fixed variable for each parameter, so that it has derivatives by them too.
/// `slots` says where each is used, and may be shorter than `values`.
PatternModel with_parameters_as_variables(const PatternModel& model, std::span<const double> values,
                                          const std::vector<std::vector<PatternModel::Slot>>& slots);

}  // namespace thalweg

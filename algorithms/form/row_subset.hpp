#pragma once

#include <memory>

#include "core/problem.hpp"

namespace thalweg {

/// The problem with only these constraints, in ascending order. `data` is the model's, without names and with
/// any bounds changed. The model must outlive the result.
std::unique_ptr<Problem> make_row_subset(const Problem& model, ProblemData data, std::vector<Index> rows);

}  // namespace thalweg

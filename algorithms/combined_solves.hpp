#pragma once

#include <array>

#include "thalweg/callbacks.hpp"
#include "thalweg/result.hpp"

// For several solves that their caller sees as one.

namespace thalweg {

/// The parts of a solve's time that a back end measures.
inline constexpr std::array phases{&Timings::evaluation, &Timings::analysis, &Timings::factorization,
                                   &Timings::linear_solves};

/// Adds another solve's iterations, counts, and times but for the total.
void add_work(const Result& other, Result& result);
void add_activity(const Activity& other, Activity& activity);

/// For a solve that goes on where an earlier one ended. Its start is not reported again. The result
/// refers to `callbacks`.
Callbacks counting_on(const Callbacks& callbacks, int iterations_so_far);

}  // namespace thalweg

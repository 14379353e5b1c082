#pragma once

#include "kernels/backend/cpu/instruction_set.hpp"
#include "linear_solvers/ldl/front_schedule.hpp"
#include "linear_solvers/ldl/pivots.hpp"

namespace thalweg {

/// Eliminates thin columns in the factor's values. Of a split column a team does the first part, and the
/// caller that is no team the rest.
void eliminate_thin_runs(InstructionSet set, const SupernodalPlan& plan,
                         std::span<const FrontSchedule::ThinRun> runs, bool in_team, double* values,
                         Pivots& pivots);

}  // namespace thalweg

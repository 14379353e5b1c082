#pragma once

#include "kernels/instruction_set.hpp"
#include "linear_solvers/ldl/supernodal_plan.hpp"

namespace thalweg {

/// Overwrites x, in the plan's column order, with (L D Lᵀ)⁻¹ x. `scratch` is as long as the tallest panel.
void substitute(InstructionSet set, const SupernodalPlan& plan, const double* values,
                const double* inverse_pivots, double* x, double* scratch);

}  // namespace thalweg

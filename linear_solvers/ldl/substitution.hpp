#pragma once

#include "kernels/backend/cpu/instruction_set.hpp"
#include "linear_solvers/ldl/front_schedule.hpp"
#include "linear_solvers/ldl/pivoted_front.hpp"

namespace thalweg {

struct LdlFactors {
  const SupernodalPlan& plan;
  const FrontSchedule& schedule;
  const double* values;
  const double* inverse_pivots;
  std::span<const PivotedPanel> pivoted;  ///< by supernode, in place of `values`, if there was pivoting
  const double* inverse_couplings;
};

struct SubstitutionScratch {
  double* panels;  ///< `per_thread` values for each team, which is enough for the tallest panel
  std::size_t per_thread;
  double* waiting;  ///< as long as the plan's rows, if there are teams
};

/// Overwrites x, in the plan's column order, with (L D Lᵀ)⁻¹ x.
void substitute(InstructionSet set, const LdlFactors& factors, double* x, const SubstitutionScratch& scratch);

}  // namespace thalweg

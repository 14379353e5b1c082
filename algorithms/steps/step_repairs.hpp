#pragma once

#include "algorithms/steps/line_search.hpp"

// Two things that a line search can do to a step other than shorten it. Each leaves its last point as the
// iterate's trial.

namespace thalweg {

/// Second-order correction. Curved constraints can make a good step look bad (the Maratos effect), so the
/// step, whose trial at `alpha` has failed, is bent back to them. Returns the accepted length of `corrected`,
/// if any.
std::optional<double> correct_step(Iterate& iterate, NewtonSteps& steps, const Direction& step, double alpha,
                                   const StepRule& rule, Acceptance& acceptance, Direction& corrected);

/// Lengthening. A shifted Hessian cuts a step short where the function is flat or curves down. So a full step
/// that has been accepted grows for as long as the function falls as fast as its slope promises, at no cost
/// in feasibility. Returns its length.
double lengthen_step(Iterate& iterate, const Direction& step, const StepRule& rule, Acceptance& acceptance);

}  // namespace thalweg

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

/// Lengthening. A full step that has been accepted grows, at no cost in feasibility, in two cases:
///
///   - A `shifted` Hessian has cut it short where the function is flat or curves down. It grows for as long
///     as the function falls as fast as its slope promises.
///   - The curvature fades along it, as at the minimum of x⁴, where Newton's step goes a third of the way. It
///     grows for as long as the function falls.
///
/// Returns its length.
double lengthen_step(Iterate& iterate, const Direction& step, bool shifted, const StepRule& rule,
                     Acceptance& acceptance);

}  // namespace thalweg

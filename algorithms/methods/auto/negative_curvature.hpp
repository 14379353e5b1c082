#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// If the iterate, a stationary point, is no minimum, moves it a good way along a direction in which the
/// Lagrangian curves down and the active constraints hold to first order. Returns how far the Lagrangian
/// fell, or 0 with the iterate unmoved.
double follow_negative_curvature(MethodParts& parts, double mu);

}  // namespace thalweg

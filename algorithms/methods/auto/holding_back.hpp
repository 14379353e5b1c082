#pragma once

#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Where a few components of the parts' step would pass their bounds and so cut it short for all, holds
/// those back and lets the others go further. It uses the step's factors, and changes the step only for the
/// better.
void hold_back_at_bounds(MethodParts& parts);

}  // namespace thalweg

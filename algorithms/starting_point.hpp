#pragma once

#include <string>

#include "algorithms/iterate.hpp"

namespace thalweg {

struct Start {
  /// ‖∇f‖∞ at the model's start projected onto its bounds, which the solved test needs.
  double first_gradient = 0;
  /// Names the function that is undefined, if no usable point was found.
  std::string fault;
};

/// Puts the iterate strictly inside its bounds, near the model's start, at a point where the functions and
/// their gradients are defined. Scales the problem there, and sets y to 0 and the bound multipliers to 1.
Start find_start(Iterate& iterate);

}  // namespace thalweg

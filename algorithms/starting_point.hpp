#pragma once

#include <string>

#include "algorithms/iterate.hpp"
#include "thalweg/callbacks.hpp"

namespace thalweg {

struct Start {
  /// ‖∇f‖∞ at the model's start projected onto its bounds, which the solved test needs.
  double first_gradient = 0;
  /// Names the function that is undefined, if no usable point was found.
  std::string fault;
  bool warm = false;  ///< the iterate is at the warm start
};

/// Puts the iterate strictly inside its bounds, near the model's start, at a point where the functions and
/// their gradients are defined. Scales the problem there, and sets y to 0 and the bound multipliers to 1.
/// A warm start, if the functions are defined there, is taken as it is, with its multipliers.
Start find_start(Iterate& iterate, const WarmStart* warm_start);

/// Moves a warm start this far inside its bounds, with multipliers there that are at least its own z.
void loosen_warm_start(Iterate& iterate, const WarmStart& start, double distance);

}  // namespace thalweg

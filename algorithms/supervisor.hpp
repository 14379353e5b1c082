#pragma once

#include "algorithms/form/starting_point.hpp"
#include "algorithms/methods/method.hpp"

namespace thalweg {

/// Runs the method that the options name, from the iterate at its start, and returns why it stopped.
Status run_method(MethodParts& parts, Start& start, Scaling& scaling);

}  // namespace thalweg

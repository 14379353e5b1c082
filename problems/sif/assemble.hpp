#pragma once

#include "problems/patterns/pattern_model.hpp"
#include "problems/sif/definition.hpp"

namespace thalweg::sif {

/// Variables and constraints keep the order of their first mention. Throws a Fault.
PatternModel assemble(Data data, Definitions definitions);

}  // namespace thalweg::sif

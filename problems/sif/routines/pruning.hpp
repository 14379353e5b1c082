#pragma once

#include <span>

#include "problems/sif/routines/program.hpp"

namespace thalweg::sif {

/// Removes the commands that cannot affect the results of these routines, or whether they stop.
/// Routines mostly compute their own derivatives too, at many times the cost of the value.
void prune(Program& program, std::span<const Index> routines);

}  // namespace thalweg::sif

#pragma once

#include "problems/sif/routines/expressions.hpp"
#include "problems/sif/routines/unit.hpp"

namespace thalweg::sif {

/// Fills in a unit from its statements, from the heading to END. Throws a Fault only for a bad heading.
void read_declarations(std::span<const SourceStatement> statements, Unit& unit, Library& library);

}  // namespace thalweg::sif

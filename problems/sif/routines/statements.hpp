#pragma once

#include "problems/sif/routines/expressions.hpp"
#include "problems/sif/routines/unit.hpp"

namespace thalweg::sif {

/// Appends the commands of a unit's executable statements to the library's program. Throws a Fault.
void compile_statements(Unit& unit, Library& library);

}  // namespace thalweg::sif

#pragma once

#include <deque>

#include "problems/sif/routines/expressions.hpp"
#include "problems/sif/routines/unit.hpp"

namespace thalweg::sif {

/// Gives addresses to the variables that COMMON and EQUIVALENCE make share storage.
void share_storage(std::deque<Unit>& units, Library& library);

/// Puts the values of a unit's DATA statements into the program's memory. Throws a Fault.
void initialise_storage(Unit& unit, Library& library);

}  // namespace thalweg::sif

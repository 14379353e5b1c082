#pragma once

#include <map>
#include <span>

#include "problems/sif/cards.hpp"
#include "problems/sif/data.hpp"
#include "problems/sif/routines/library.hpp"

namespace thalweg::sif {

struct CompiledType {
  Index routine;
  bool calls;  ///< a Fortran routine
};
using CompiledTypes = std::map<Index, CompiledType>;

/// Reads the cards between ELEMENTS or GROUPS and its ENDATA, and adds a routine to the library's program for
/// each of the declared types that they define. Only the F cards count: the G and H cards, which are wrong in
/// some files, give way to exact derivatives.
CompiledTypes read_function_part(std::span<const Card> cards, const TypedInstances& declared,
                                 Library& library);

}  // namespace thalweg::sif

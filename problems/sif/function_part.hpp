#pragma once

#include <optional>
#include <span>

#include "problems/patterns/pattern.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/data.hpp"

namespace thalweg::sif {

/// Reads the cards between ELEMENTS or GROUPS and its ENDATA. Returns a pattern for each of the declared
/// types that they define. Only the F cards count: the G and H cards, which are wrong in some files, give
/// way to exact derivatives.
std::vector<std::optional<Pattern>> read_function_part(std::span<const Card> cards,
                                                       const TypedInstances& declared);

}  // namespace thalweg::sif

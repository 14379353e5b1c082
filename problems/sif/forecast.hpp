#pragma once

#include <span>

#include "problems/read_model.hpp"
#include "problems/sif/cards.hpp"

namespace thalweg::sif {

/// Throws a Fault if the loops of the data part would pass a limit, without running them. It counts from
/// below: what it cannot foresee counts as nothing.
void refuse_foreseeable_excess(std::span<const Card> cards, const ParameterValues& overrides);

}  // namespace thalweg::sif

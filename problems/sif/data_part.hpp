#pragma once

#include <span>

#include "problems/read_model.hpp"
#include "problems/sif/cards.hpp"
#include "problems/sif/data.hpp"

namespace thalweg::sif {

/// Carries out the cards from NAME up to the first ENDATA, which is not among them.
Data read_data_part(std::span<const Card> cards, const ParameterValues& overrides);

}  // namespace thalweg::sif

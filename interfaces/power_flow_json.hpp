#pragma once

#include <nlohmann/json.hpp>

#include "problems/matpower/case.hpp"

namespace thalweg {

/// The results in a solved case, with an object for each row of its tables. The keys are MATPOWER's names
/// for the columns, in lower case.
nlohmann::ordered_json power_flow_to_json(const matpower::Case& solved);

}  // namespace thalweg

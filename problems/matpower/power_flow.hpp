#pragma once

#include "problems/matpower/network.hpp"
#include "thalweg/model.hpp"

namespace thalweg::matpower {

/// AC optimal power flow in polar form, as PGLib-OPF states it. docs/matpower.md gives the order of the
/// variables and constraints.
Model optimal_power_flow(const Network& network);

}  // namespace thalweg::matpower

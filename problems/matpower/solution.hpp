#pragma once

#include "problems/matpower/power_flow.hpp"
#include "thalweg/result.hpp"

namespace thalweg::matpower {

/// A case, with what it takes to carry a result back into it.
struct Study {
  Case mpc;
  Network network;
  Layout layout;
};

/// The case with the result in MATPOWER's columns, units and signs. What is out of service carries no power
/// and has no prices.
Case solved_case(const Study& study, const Result& result);

}  // namespace thalweg::matpower

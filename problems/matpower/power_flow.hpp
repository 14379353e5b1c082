#pragma once

#include "problems/matpower/network.hpp"
#include "thalweg/model.hpp"

namespace thalweg::matpower {

/// Where each part of a network is in its model. A reactive power, or its balance, follows the active one.
struct Layout {
  static constexpr Index none = -1;

  struct Bus {
    Index angle, voltage;  ///< variables
    Index balance;         ///< a constraint
  };
  struct Generator {
    Index power;
    Index ceiling = none, floor = none;
  };
  struct BranchEnd {
    Index power, thermal = none;
  };
  struct Branch {
    BranchEnd from, to;
    Index angle = none;
  };
  struct DcLine {
    Index sent, from_reactive, to_reactive;
  };

  std::vector<Bus> buses;
  std::vector<Generator> generators;
  std::vector<Branch> branches;
  std::vector<DcLine> dc_lines;
};

/// AC optimal power flow in polar form. docs/matpower.md gives the order of the variables and constraints.
Model optimal_power_flow(const Network& network, Layout& layout);

}  // namespace thalweg::matpower

#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "core/types.hpp"

// The columns of a case's tables, in order and by MATPOWER's names. The last of each hold results.

namespace thalweg::matpower {

inline constexpr auto bus_columns = std::to_array<std::string_view>(
    {"BUS_I", "BUS_TYPE", "PD", "QD", "GS", "BS", "BUS_AREA", "VM", "VA", "BASE_KV", "ZONE", "VMAX", "VMIN",
     "LAM_P", "LAM_Q", "MU_VMAX", "MU_VMIN"});

inline constexpr auto gen_columns = std::to_array<std::string_view>(
    {"GEN_BUS", "PG",     "QG",  "QMAX",    "QMIN",    "VG",      "MBASE",  "GEN_STATUS", "PMAX",
     "PMIN",    "PC1",    "PC2", "QC1MIN",  "QC1MAX",  "QC2MIN",  "QC2MAX", "RAMP_AGC",   "RAMP_10",
     "RAMP_30", "RAMP_Q", "APF", "MU_PMAX", "MU_PMIN", "MU_QMAX", "MU_QMIN"});

inline constexpr auto branch_columns = std::to_array<std::string_view>(
    {"F_BUS",  "T_BUS", "BR_R",  "BR_X",      "BR_B",   "RATE_A",    "RATE_B",
     "RATE_C", "TAP",   "SHIFT", "BR_STATUS", "ANGMIN", "ANGMAX",    "PF",
     "QF",     "PT",    "QT",    "MU_SF",     "MU_ST",  "MU_ANGMIN", "MU_ANGMAX"});

inline constexpr auto dcline_columns = std::to_array<std::string_view>(
    {"F_BUS", "T_BUS",   "BR_STATUS", "PF",       "PT",       "QF",       "QT",      "VF",
     "VT",    "PMIN",    "PMAX",      "QMINF",    "QMAXF",    "QMINT",    "QMAXT",   "LOSS0",
     "LOSS1", "MU_PMIN", "MU_PMAX",   "MU_QMINF", "MU_QMAXF", "MU_QMINT", "MU_QMAXT"});

inline constexpr auto cost_columns =
    std::to_array<std::string_view>({"MODEL", "STARTUP", "SHUTDOWN", "NCOST", "COST"});

struct Column {
  std::string_view name;
  Index place;  ///< from 0
};

/// A column of one table, given by its name. A name that the table lacks does not compile.
template <const auto& Names>
struct ColumnOf : Column {
  consteval ColumnOf(const char* word)  // NOLINT(google-explicit-constructor)
      : Column{Names.at(std::ranges::find(Names, word) - Names.begin()),
               static_cast<Index>(std::ranges::find(Names, word) - Names.begin())} {}
};

}  // namespace thalweg::matpower

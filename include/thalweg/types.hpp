#pragma once

#include <cstdint>
#include <limits>

namespace thalweg {

/// Counts and indexes variables, constraints and matrix entries.
using Index = std::int32_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// A bound of this magnitude or more is no bound, as in CUTEst.
inline constexpr double infinite_bound = 1e20;

}  // namespace thalweg

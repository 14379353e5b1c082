#pragma once

#include <cstdint>
#include <limits>

namespace thalweg {

/// Counts and indexes variables, constraints and matrix entries.
using Index = std::int32_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// An upper bound of this or more is no bound, as in CUTEst, unless the lower one is as large. The same goes
/// for a lower bound of minus this or less.
inline constexpr double infinite_bound = 1e20;

}  // namespace thalweg

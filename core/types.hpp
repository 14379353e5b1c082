#pragma once

#include <cstdint>
#include <limits>

namespace thalweg {

/// Counts and indexes variables, constraints and matrix entries.
using Index = std::int32_t;

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
inline constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

/// A bound of this magnitude or more is no bound, as in CUTEst.
inline constexpr double infinite_bound = 1e20;

/// The size of a container already known to fit an Index.
template <class Container>
constexpr Index size_of(const Container& container) {
  return static_cast<Index>(container.size());
}

}  // namespace thalweg

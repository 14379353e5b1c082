#pragma once

#include "thalweg/types.hpp"

namespace thalweg {

inline constexpr double machine_epsilon = std::numeric_limits<double>::epsilon();

/// The size of a container already known to fit an Index.
template <class Container>
constexpr Index size_of(const Container& container) {
  return static_cast<Index>(container.size());
}

}  // namespace thalweg

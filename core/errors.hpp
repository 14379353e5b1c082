#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/types.hpp"
#include "thalweg/errors.hpp"

namespace thalweg {

/// A GPU, its driver or one of its libraries has failed. The CPU could still do the work.
class DeviceFault : public Error {
 public:
  using Error::Error;
};

/// Narrows a count to an Index, or throws an Error that says `what` is too large.
Index checked_index(std::size_t count, std::string_view what);

/// Throws an Error that names `what` unless 0 ≤ index < count.
void check_range(Index index, Index count, std::string_view what);

}  // namespace thalweg

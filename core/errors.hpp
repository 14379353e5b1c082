#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>

#include "core/types.hpp"

namespace thalweg {

/// Misuse or an exhausted resource. Numerical outcomes are statuses, never exceptions.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault in a file. The message reads "file:line: cause", or "file: cause" for line 0.
class InputError : public Error {
 public:
  InputError(std::string_view file, int line, std::string_view cause);
};

/// Narrows a count to an Index, or throws an Error that says `what` is too large.
Index checked_index(std::size_t count, std::string_view what);

}  // namespace thalweg

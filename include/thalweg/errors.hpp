#pragma once

#include <stdexcept>
#include <string_view>

#include "thalweg/export.h"

namespace thalweg {

/// Misuse or an exhausted resource. Numerical outcomes are statuses, never exceptions.
class THALWEG_API Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault in a file. The message reads "file:line: cause", or "file: cause" for line 0.
class THALWEG_API InputError : public Error {
 public:
  InputError(std::string_view file, int line, std::string_view cause);
};

}  // namespace thalweg

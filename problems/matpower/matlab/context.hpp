#pragma once

#include <cstdint>
#include <string_view>

#include "core/errors.hpp"

namespace thalweg::matlab {

/// MATLAB may well run this code, but we cannot. That is an error only once its result is needed.
class Unsupported : public InputError {
 public:
  using InputError::InputError;
};

/// Where a run is, for messages, and how much more it may do. A step is a character read or an entry
/// computed, so their limit bounds both time and memory.
class Context {
 public:
  Context(std::string_view file, std::size_t bytes);

  [[noreturn]] void fail(std::string_view cause) const { throw InputError(file_, line, cause); }
  /// Says that `what` is not supported.
  [[noreturn]] void unsupported(std::string_view what) const;
  void spend(double steps);

  std::string_view file() const { return file_; }

  int line = 1;

 private:
  std::string_view file_;
  double limit_, spent_ = 0;
};

}  // namespace thalweg::matlab

#include "problems/matpower/matlab/context.hpp"

#include <fmt/core.h>

namespace thalweg::matlab {

Context::Context(std::string_view file, std::size_t bytes)
    : file_(file), limit_(5e7 + 8 * static_cast<double>(bytes)) {}

void Context::unsupported(std::string_view what) const {
  throw Unsupported(
      file_, line,
      fmt::format("{} is not supported: load the case in MATPOWER, and write it out with savecase", what));
}

void Context::spend(double steps) {
  spent_ += steps;
  if (!(spent_ <= limit_))
    fail("the code does too much: the limit is 50 million steps, and 8 more for each byte of the file");
}

}  // namespace thalweg::matlab

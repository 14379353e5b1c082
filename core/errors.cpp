#include "core/errors.hpp"

#include <fmt/core.h>

namespace thalweg {
namespace {

/// A cause may quote the file, whose control characters would be invisible, or would act on the terminal.
std::string printable(std::string_view text) {
  std::string result;
  for (const unsigned char c : text)
    result += c < ' ' ? fmt::format("\\x{:02x}", c) : std::string(1, static_cast<char>(c));
  return result;
}

}  // namespace

InputError::InputError(std::string_view file, int line, std::string_view cause)
    : Error(fmt::format("{}{}: {}", file, line > 0 ? fmt::format(":{}", line) : "", printable(cause))) {}

Index checked_index(std::size_t count, std::string_view what) {
  constexpr auto limit = static_cast<std::size_t>(std::numeric_limits<Index>::max());
  if (count > limit) throw Error(fmt::format("too many {}: {}, and the limit is {}", what, count, limit));
  return static_cast<Index>(count);
}

void check_range(Index index, Index count, std::string_view what) {
  if (index < 0 || index >= count) throw Error(fmt::format("no {} {}: there are {}", what, index, count));
}

}  // namespace thalweg

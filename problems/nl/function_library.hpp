#pragma once

#include <memory>
#include <string>
#include <vector>

#include "problems/patterns/host_function.hpp"

namespace thalweg::nl {

/// What a call passes in one place.
struct CallArgument {
  enum class Kind : std::uint8_t { variable, constant, text };

  Kind kind;
  std::string text;

  auto operator<=>(const CallArgument&) const = default;
};

/// Finds a function in the shared libraries that $AMPLFUNC lists, one on each line. The result has the
/// constant arguments as its parameters. Throws an Error if there is no such function, or if it takes other
/// arguments.
std::shared_ptr<const HostFunction> import_function(const std::string& name,
                                                    std::vector<CallArgument> arguments);

}  // namespace thalweg::nl

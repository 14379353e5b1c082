#pragma once

#include <optional>

#include "problems/patterns/pattern_model.hpp"
#include "problems/sif/data.hpp"

namespace thalweg::sif {

/// The definitions of a file's element types and group types, by type.
struct Definitions {
  std::vector<std::optional<Pattern>> elements, groups;
};

/// Variables and constraints keep the order of their first mention. Throws a Fault.
PatternModel assemble(Data data, Definitions definitions);

}  // namespace thalweg::sif

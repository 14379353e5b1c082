#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "problems/patterns/pattern.hpp"
#include "problems/sif/data.hpp"
#include "problems/sif/function_part.hpp"

namespace thalweg::sif {

/// The patterns of an element or group type. There are several if a parameter serves as a subscript or sets
/// the length of a loop: one for each set of values that the instances give those parameters.
struct Definition {
  std::vector<Index> fixed_parameters;
  std::map<std::vector<double>, Pattern> patterns;

  /// The key in `patterns` of an instance with these parameters.
  std::vector<double> key(std::span<const double> parameters) const;
};

/// By type.
struct Definitions {
  std::vector<std::optional<Definition>> elements, groups;
};

/// Makes each type a formula, which runs on any device, or where it has none of a fit size a host function.
/// Throws a Fault.
Definitions define_types(Program program, const Data& data, const CompiledTypes& elements,
                         const CompiledTypes& groups);

}  // namespace thalweg::sif

#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "problems/patterns/expression.hpp"

namespace thalweg::sif {

/// In ascending rank: an operation on two numbers has the type of the higher.
enum class FortranType : std::uint8_t { logical, integer, single, real };

struct TypedNode {
  NodeId node;
  FortranType type;
};

/// The value of a name, given in upper case. Throws a Fault for a name without one.
using NameLookup = std::function<TypedNode(const std::string& name)>;

/// The value of NAME(arguments), or nothing if the name is not the caller's and so may be an intrinsic
/// function.
using ReferenceLookup =
    std::function<std::optional<TypedNode>(const std::string& name, std::string_view arguments)>;

/// Adds a Fortran 77 expression to the graph under Fortran's rules: 1/2 is 0, and 0.1 is single precision.
/// Throws a Fault at `line`.
TypedNode parse_fortran(std::string_view text, int line, ExpressionGraph& graph, const NameLookup& lookup);

/// Likewise with arrays and functions. `depth` counts the nesting across the calls that `references` makes.
TypedNode parse_fortran(std::string_view text, int line, ExpressionGraph& graph, const NameLookup& lookup,
                        const ReferenceLookup& references, int& depth);

bool is_intrinsic(std::string_view name);

/// The value that assignment to a variable of this type stores.
NodeId convert(TypedNode value, FortranType type, int line, ExpressionGraph& graph);

}  // namespace thalweg::sif

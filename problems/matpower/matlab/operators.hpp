#pragma once

#include <span>

#include "problems/matpower/matlab/value.hpp"

namespace thalweg::matlab {

using Arguments = std::span<const Shared>;

/// An operator or a function that works on each entry, or on each pair of entries, where a single row or
/// column is repeated to fit the other. Null if there is none of this name for so many arguments.
Shared apply_to_entries(std::string_view name, Arguments arguments, Context& context);

Shared apply_unary(std::string_view name, const Shared& operand, Context& context);
Shared apply_binary(std::string_view name, const Shared& left, const Shared& right, Context& context);

Shared transposed(const Value& value, Context& context);
Shared make_range(double first, double step, double last, Context& context);

Shared join_side_by_side(Arguments parts, Context& context);
/// `lines` says where each part is written, or is empty.
Shared join_downwards(Arguments parts, std::span<const int> lines, Context& context);

}  // namespace thalweg::matlab

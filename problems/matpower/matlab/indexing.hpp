#pragma once

#include "problems/matpower/matlab/operators.hpp"

// A matrix has one subscript, which counts down its columns, or two. Each is a list of places from 1, a
// logical mask, or null for ":".

namespace thalweg::matlab {

/// What `end` stands for in subscript `position` of `count`.
Index extent(const Value& value, std::size_t position, std::size_t count);

/// value(subscripts)
Shared select(const Value& value, Arguments subscripts, Context& context);
/// value{subscripts}
Shared select_cell(const Value& value, Arguments subscripts, Context& context);
/// target(subscripts) = source, which may make the target grow.
void assign_entries(Value& target, Arguments subscripts, const Value& source, Context& context);
/// target(subscripts) = []
Shared without_entries(const Value& target, Arguments subscripts, Context& context);

}  // namespace thalweg::matlab

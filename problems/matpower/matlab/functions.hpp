#pragma once

#include <functional>
#include <map>

#include "problems/matpower/matlab/operators.hpp"

namespace thalweg::matlab {

using Values = std::vector<Shared>;

/// One call of a function.
struct Call {
  std::string_view name;
  Arguments arguments;
  std::size_t results;  ///< that the caller takes
  Context& context;

  std::size_t count() const { return arguments.size(); }
  const Value& value(std::size_t k) const { return known(*arguments[k]); }
  /// Counts a pass over its entries as work.
  const Value& matrix(std::size_t k) const;
  double number(std::size_t k) const { return as_number(*arguments[k], context); }
  const std::string& text(std::size_t k) const { return as_text(*arguments[k], context); }
  [[noreturn]] void unsupported_form() const;
};

struct Function {
  std::size_t least_arguments, most_arguments;
  std::function<Values(const Call&)> run;
};

using Functions = std::map<std::string_view, Function>;

/// MATLAB's own, but for those of apply_to_entries.
const Functions& standard_functions();

/// The part of them that sums, searches and sorts.
Functions searching_functions();

}  // namespace thalweg::matlab

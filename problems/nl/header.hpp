#pragma once

#include <vector>

#include "problems/nl/source.hpp"

namespace thalweg::nl {

/// What the first ten lines say. The names follow Gay, "Writing .nl Files" (2005).
struct Header {
  std::vector<std::int64_t> options;  ///< which a .sol file repeats
  double bound_tolerance = 0;         ///< likewise, if the second option is 3
  Index variables = 0, constraints = 0, objectives = 0, logical_constraints = 0, defined_variables = 0;
  std::int64_t jacobian_entries = 0, gradient_entries = 0;
  /// The ranges [first, end) of the integer and binary variables.
  std::vector<std::pair<Index, Index>> integer_ranges;
};

/// Whether these first bytes are those of the binary form.
bool is_binary(std::string_view bytes);

/// Leaves the source at the first segment, in the form that the header announces.
Header read_header(Source& source);

}  // namespace thalweg::nl

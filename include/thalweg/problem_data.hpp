#pragma once

#include <string>
#include <vector>

#include "thalweg/export.h"
#include "thalweg/types.hpp"

namespace thalweg {

/// Everything but the functions of
///
///     minimise f(x)   subject to   c_lower ≤ c(x) ≤ c_upper,   x_lower ≤ x ≤ x_upper.
struct THALWEG_API ProblemData {
  std::string name;
  std::vector<double> x_start, x_lower, x_upper;
  std::vector<double> c_lower, c_upper;
  bool maximise = false;
  std::vector<std::string> variable_names, constraint_names;  ///< either may be empty
  std::vector<std::string> notes;  ///< what the user should know about how the model was read

  /// Positive factors by which the solver multiplies f, x and c while it works. The first is on top of the
  /// automatic scale, and the others replace the automatic ones. Results are in the model's own units.
  double objective_scale = 1;
  std::vector<double> variable_scales, constraint_scales;  ///< either may be empty

  Index variables() const { return static_cast<Index>(x_start.size()); }
  Index constraints() const { return static_cast<Index>(c_lower.size()); }
  std::string variable_name(Index j) const;
  std::string constraint_name(Index i) const;
};

}  // namespace thalweg

#pragma once

#include "kernels/factor_kernels.hpp"

namespace thalweg {

/// The arrays that the parts of the device factorization share, in the layout of a SupernodalPlan.
struct DeviceFactor {
  double* values;
  PivotRecords pivots;
  double* x;  ///< a right-hand side that becomes the solution, by column of L
};

}  // namespace thalweg

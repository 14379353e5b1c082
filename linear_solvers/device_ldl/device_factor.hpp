#pragma once

#include "kernels/factor_kernels.hpp"

namespace thalweg {

/// The arrays that the parts of the device factorization share, in the layout of a SupernodalPlan.
struct DeviceFactor {
  double* values;
  PivotRecords pivots;
  double* x;  ///< a right-hand side that becomes the solution, by column of L
};

/// Eliminates and solves with the supernodes on a back end.
class DeviceFronts {
 public:
  virtual ~DeviceFronts() = default;

  /// The longest chain of tasks in a factorization.
  virtual Index levels() const = 0;

  virtual void factorize(const DeviceFactor& factor, double threshold) = 0;
  /// Asked once the host has waited. If so, the factors are incomplete, and another factorization gets
  /// further.
  virtual bool must_repeat() { return false; }
  /// Lets the next matrix try the full threshold again.
  virtual void forget_lowered_threshold() {}
  virtual void forward(const DeviceFactor& factor) = 0;
  virtual void backward(const DeviceFactor& factor) = 0;
};

}  // namespace thalweg

#pragma once

#include "kernels/barrier_kernels.hpp"

namespace thalweg {

/// Zeroes each undefined derivative by a fixed variable. Without `variables`, entry j is that by variable j.
struct ClearUndefinedIfFixed {
  double* entries;
  Box box;
  const Index* variables;

  THALWEG_KERNEL void operator()(Index p) const {
    const Index j = variables != nullptr ? variables[p] : p;
    if (box.lower[j] == box.upper[j] && !(fabs(entries[p]) < infinity)) entries[p] = 0;
  }
};

}  // namespace thalweg

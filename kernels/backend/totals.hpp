#pragma once

#include <cstddef>
#include <cstring>
#include <utility>

#include "kernels/kernel.hpp"

namespace thalweg {

template <class Folds>
struct TotalsOf;

/// A reduction's result as an array, which back ends can combine without knowing the fields' names.
template <Fold... folds>
struct TotalsOf<Folds<folds...>> {
  static constexpr std::size_t size = sizeof...(folds);
  double field[size];

  THALWEG_KERNEL static TotalsOf identity() { return {{identity_of<folds>...}}; }

  template <class Result>
  THALWEG_KERNEL static TotalsOf from(const Result& result) {
    static_assert(sizeof(Result) == sizeof(TotalsOf), "a reduction's result has one double for each fold");
    TotalsOf totals;
    memcpy(totals.field, &result, sizeof(Result));
    return totals;
  }

  void store(void* result) const { std::memcpy(result, field, sizeof(field)); }

  /// Combines this into totals[0], totals[stride], ...
  THALWEG_KERNEL void fold_into(double* totals, std::size_t stride = 1) const {
    std::size_t k = 0;
    ((totals[k * stride] = combine<folds>(totals[k * stride], field[k]), ++k), ...);
  }
};

template <Reduction Kernel>
using Totals = TotalsOf<typename Kernel::Result::folds>;

/// The most fields that a reduction's result may have.
inline constexpr std::size_t max_reduction_fields = 16;

}  // namespace thalweg

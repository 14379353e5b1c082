#pragma once

#include "kernels/barrier_kernels.hpp"

namespace thalweg {

/// The dual residual and the complementarity products of the barrier problem.
struct KktResiduals {
  struct Result {
    using folds = Folds<Fold::sum, Fold::sum, Fold::sum, Fold::sum, Fold::max, Fold::max, Fold::min>;
    double dual_sum, dual_squares, product_sum, multiplier_sum;
    double dual, largest_product, smallest_product;
  };
  Box box;
  const double* v;
  const double* zl;
  const double* zu;
  const double* lagrangian_gradient;

  THALWEG_KERNEL Result operator()(Index i) const {
    const Gaps gap = box.gaps(i, v[i]);
    const double residual = lagrangian_gradient[i] - zl[i] + zu[i];
    const double dual = box.lower[i] != box.upper[i] ? residual : 0;
    const double low = zl[i] * gap.lower;
    const double high = zu[i] * gap.upper;
    return {fabs(dual),
            dual * dual,
            low + high,
            zl[i] + zu[i],
            fabs(dual),
            larger(low, high),
            smaller(gap.has_lower != 0 ? low : infinity, gap.has_upper != 0 ? high : infinity)};
  }
};

}  // namespace thalweg

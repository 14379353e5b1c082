#include "linear_solvers/ldl/dense_front.hpp"

#include <omp.h>

#include <algorithm>

#include "kernels/kernel.hpp"

namespace thalweg {
namespace {

constexpr Index narrow_width = 8;

/// Column j of a panel takes the updates of the j columns before it in one pass.
template <Index j>
void update_column(DenseBlock panel, Index height) {
  double weight[j];
  for (Index k = 0; k < j; ++k) weight[k] = panel.column(k)[j] * panel.column(k)[k];
  double* own = panel.column(j);
  THALWEG_INDEPENDENT
  for (Index i = j; i < height; ++i) {
    double value = own[i];
    for (Index k = 0; k < j; ++k) value -= weight[k] * panel.column(k)[i];
    own[i] = value;
  }
}

template <Index j = 0>
void factorize_narrow(DenseBlock panel, Index height, Index width, Index first_column, Pivots& pivots) {
  if constexpr (j > 0) update_column<j>(panel, height);
  double* own = panel.column(j);
  own[j] = pivots.take(first_column + j, own[j], own + j + 1, height - j - 1);
  const double inverse = pivots.inverse[first_column + j];
  for (Index i = j + 1; i < height; ++i) own[i] *= inverse;
  if constexpr (j + 1 < narrow_width) {
    if (j + 1 < width) factorize_narrow<j + 1>(panel, height, width, first_column, pivots);
  }
}

}  // namespace

// Halving the panel puts nearly all the arithmetic into matrix products.
void DenseFront::factorize(DenseBlock panel, Index height, Index width, Index first_column,
                           Pivots& pivots) const {
  if (width <= narrow_width) {
    run_with(set_, [&] { factorize_narrow(panel, height, width, first_column, pivots); });
    return;
  }
  const Index left = (width / 2 + narrow_width - 1) / narrow_width * narrow_width;
  factorize(panel, height, left, first_column, pivots);
  if (pivots.too_many_negative()) return;
  subtract({panel.from(left, 0), panel, left, panel.from(left, left), false}, height - left, width - left);
  factorize(panel.from(left, left), height - left, width - left, first_column + left, pivots);
}

void DenseFront::form_update(DenseBlock panel, Index width, Index below, DenseBlock update) const {
  subtract({panel.from(width, 0), panel, width, update, true}, below, below);
}

void DenseFront::subtract(const SymmetricProduct& product, Index rows, Index columns) const {
  constexpr double least_parallel_products = 1e5;
  constexpr Index widest = SymmetricProduct::widest_strip, unit = 24;
  if (threads_ == 1 || 1.0 * rows * columns * product.depth < least_parallel_products) {
    for (Index left = 0; left < columns; left += widest)
      product.subtract(set_, left, std::min(left + widest, columns), left, rows, scratch_);
    return;
  }
  // Each thread takes the same rows of every strip, with an equal share of the trapezoid's area.
  const auto cut = [&](int share, int shares) {
    const double triangle = 0.5 * columns * columns,
                 area = (1.0 * rows * columns - triangle) * share / shares;
    const double row = area < triangle ? std::sqrt(2 * area) : columns + (area - triangle) / columns;
    return share == shares ? rows : std::min(rows, static_cast<Index>(std::lround(row / unit)) * unit);
  };
#pragma omp parallel num_threads(threads_)
  {
    const int own = omp_get_thread_num();
    const Index top = cut(own, omp_get_num_threads()), bottom = cut(own + 1, omp_get_num_threads());
    for (Index left = 0; left < std::min(columns, bottom) && top < bottom; left += widest)
      product.subtract(set_, left, std::min({left + widest, columns, bottom}), std::max(left, top), bottom,
                       scratch_ + own * scratch_per_thread_);
  }
}

}  // namespace thalweg

#include "linear_solvers/ldl/dense_front.hpp"

#include <omp.h>

#include <algorithm>

#include "kernels/blas.hpp"
#include "kernels/kernel.hpp"

namespace thalweg {
namespace {

constexpr Index narrow_width = 8;
constexpr Index widest_strip = 192;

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

std::size_t DenseFront::scratch_size(Index width) { return static_cast<std::size_t>(width) * widest_strip; }

// Halving the panel puts nearly all the arithmetic into matrix products.
void DenseFront::factorize(DenseBlock panel, Index height, Index width, Index first_column,
                           Pivots& pivots) const {
  if (width <= narrow_width) {
    run_with(set_, [&] { factorize_narrow(panel, height, width, first_column, pivots); });
    return;
  }
  const Index left = (width / 2 + narrow_width - 1) / narrow_width * narrow_width;
  factorize(panel, height, left, first_column, pivots);
  subtract_product(panel, left, height - left, width - left, panel.from(left, left), false);
  factorize(panel.from(left, left), height - left, width - left, first_column + left, pivots);
}

void DenseFront::form_update(DenseBlock panel, Index width, Index below, DenseBlock update) const {
  subtract_product(panel, width, below, below, update, true);
}

/// target −= L₂ D L₂ᵀ on its first `columns` columns, where L₂ is the `rows` rows under the first `width`.
/// Strips of columns skip most of the upper triangle. Where there are few, each is cut into blocks of rows,
/// so that threads can share them. The tiles do not depend on the number of threads, and so neither does the
/// result.
void DenseFront::subtract_product(DenseBlock panel, Index width, Index rows, Index columns, DenseBlock target,
                                  bool overwrite) const {
  const Index strip = std::clamp(rows / 64 * 8, 24, widest_strip), strips = (columns + strip - 1) / strip;
  const Index blocks = strips > 3 || rows < 400 ? 1 : (rows < 2000 ? 2 : 4);
  const auto subtract_tile = [&](Index tile, double* scaled) {
    const Index first = tile / blocks * strip, count = std::min(strip, columns - first);
    const auto cut = [&](Index block) {
      return block == blocks ? rows : first + (rows - first) * block / blocks / 16 * 16;
    };
    const Index top = cut(tile % blocks), height = cut(tile % blocks + 1) - top;
    const DenseBlock lower = panel.from(width + first, 0);
    run_with(set_, [&] {
      for (Index k = 0; k < width; ++k) {
        const double pivot = panel.column(k)[k];
        THALWEG_INDEPENDENT
        for (Index i = 0; i < count; ++i) scaled[k * count + i] = pivot * lower.column(k)[i];
      }
    });
    const double alpha = -1;
    const double beta = overwrite ? 0 : 1;
    dgemm_("N", "T", &height, &count, &width, &alpha, panel.from(width + top, 0).data, &panel.stride, scaled,
           &count, &beta, target.from(top, first).data, &target.stride);
  };

  constexpr double least_parallel_products = 1e5;
  const Index tiles = strips * blocks;
  if (threads_ == 1 || tiles <= 1 || 1.0 * rows * columns * width < least_parallel_products) {
    for (Index tile = 0; tile < tiles; ++tile) subtract_tile(tile, scratch_);
    return;
  }
#pragma omp parallel for num_threads(threads_) schedule(dynamic)
  for (Index tile = 0; tile < tiles; ++tile)
    subtract_tile(tile, scratch_ + omp_get_thread_num() * scratch_per_thread_);
}

}  // namespace thalweg
